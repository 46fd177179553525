# Settings of openapi-generator; tools/java_client.py runs it.
generatorName: java
library: native
globalProperties:
  apiDocs: false
  apiTests: false
  modelDocs: false
  modelTests: false
additionalProperties:
  groupId: beamwright
  artifactId: beamwright-client
  invokerPackage: beamwright.client
  apiPackage: beamwright.client.api
  modelPackage: beamwright.client.model
  containerDefaultToNull: true
  hideGenerationTimestamp: true
  openApiNullable: false
  useJakartaEe: true
  useOneOfDiscriminatorLookup: true
