"""Every operation, through the form that its schema gives."""

import httpx
from playwright.sync_api import expect

LINE = {"array": {"type": "linear", "count": 16}}
TOOLS = "import('./workbench/catalogue.js').then(m => m.allTools())"
# In the page, since a round trip for each click would be most of the time.
RUN_EXAMPLE = """async (id) => {
    const node = (name) => document.getElementById(name);
    const until = async (test) => { while (!test()) await new Promise((go) => setTimeout(go, 5)); };
    const idle = (name) => node(name)?.getAttribute("aria-busy") !== "true";
    node("tool").value = id;
    node("tool").dispatchEvent(new Event("change"));
    const fields = node("run-tool").form.firstChild;
    const stale = fields.appendChild(document.createElement("i"));
    node("tool-example").click();
    await until(() => !stale.isConnected);
    const form = node("run-tool").form;
    for (let fold; (fold = form.querySelector("details:not([open]) > summary")); ) fold.click();
    node("result").replaceChildren();
    node("message").textContent = "";
    node("run-tool").click();
    await until(() => idle("tool-outcome") && idle("result-chart"));
    const errors = document.querySelectorAll("#tasks form .note.error, #message.error");
    return {
        errors: [...errors].map((note) => note.textContent),
        text: node("result").textContent + form.textContent,
        figures: node("result").querySelectorAll("dd, td").length,
        plotted: Boolean(node("result-chart")?.data?.length || node("result").querySelector("img")),
        saved: node("message").textContent.startsWith("Saved"),
    };
}"""


def choose(bench, operation):
    bench.tab("More")
    bench["tool"].select_option(operation)


def test_no_operation_is_left_out_and_each_runs_its_example(bench):
    paths = httpx.get(f"{bench.url}/openapi.json", trust_env=False).json()["paths"]
    wanted = {path[1:] for path, item in paths.items() if "post" in item}
    tools = bench.page.evaluate(
        TOOLS
        + ".then(all => all.map(({ schema, reply, ...rest }) => ({ ...rest, json: !!reply })))"
    )
    kinds = bench.page.evaluate(
        "import('./workbench/import-kinds.js').then(m => Object.keys(m.KINDS))"
    )
    reached = {f"v1/imports/{kind}" for kind in kinds}
    for tool in tools:
        reached |= {tool["route"], *(file["route"] for file in tool["files"])}
        reached |= {f"{tool['route']}/stream"} if tool.get("streams") else set()
    assert reached == wanted

    bench.tab("More")
    faults = {}
    for tool in tools:
        outcome = bench.page.evaluate(RUN_EXAMPLE, tool["id"])
        is_whole = outcome["figures"] if tool["json"] else outcome["plotted"] or outcome["saved"]
        if tool["json"] and "'array':" in str(tool["example"]):
            is_whole = is_whole and outcome["plotted"]
        garbled = [word for word in ("undefined", "NaN", "[object") if word in outcome["text"]]
        if outcome["errors"] or garbled or not is_whole:
            faults[tool["id"]] = outcome["errors"] + garbled
    assert not faults, str(faults)


def test_a_form_is_filled_and_the_returned_antenna_adopted(bench, post):
    bench.load(LINE)
    choose(bench, "synthesize_nulls")
    form = "tools.synthesize_nulls.nulls"
    bench[f"{form}:add"].click()
    bench[f"{form}.1:pair"].select_option("u, v")
    bench[f"{form}.1.u"].fill("2")
    bench["run-tool"].click()
    expect(bench.note(f"{form}.1.u")).to_be_visible()
    bench[f"{form}.1.u"].fill("0.3")
    bench["run-tool"].click()
    expected = post(
        "/v1/synthesis/nulls", {"antenna": LINE, "nulls": [{"theta_deg": -20}, {"u": 0.3}]}
    )
    loss = bench["result"].locator('[data-name="gain_loss_db"]')
    expect(loss).to_have_text(f"{expected['gain_loss_db']:.2f}")
    bench.press("Use this antenna")
    expect(bench["directivity"]).to_have_text(f"{expected['analysis']['directivity_dbi']:.2f} dBi")
    expect(bench["cuts"]).to_be_visible()
    bench.press("Show the result")
    expect(bench["result-stale"]).to_be_visible()
    bench.page.go_back()
    expect(bench["directivity"]).to_have_text("12.04 dBi")


def test_a_second_antenna_is_derived_or_held_and_files_are_downloaded(bench):
    bench.load(LINE | {"hardware": {"phase_shifter": {"bits": 4}}})
    choose(bench, "analyse_two_way")
    bench["tools.analyse_two_way.receive"].select_option("held")
    bench["run-tool"].click()
    expect(bench["tasks"]).to_contain_text("no design is held")
    bench.press("Hold")
    bench["run-tool"].click()
    product = bench["result"].locator('[data-name="directivity_product_db"]')
    expect(product).to_have_text("24.08")  # 20 log 16
    bench["tool"].select_option(label="Monopulse")
    bench["run-tool"].click()
    expect(bench["result"]).to_contain_text("Normalized slope")
    bench["tool"].select_option("compute_beam_table")
    assert "phase_code_15" in bench.downloaded("Download .csv").read_text()
