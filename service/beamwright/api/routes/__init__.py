"""One module a subject, each with an `APIRouter` named `router`, which its `subject` builds."""
