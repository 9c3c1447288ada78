"""Work the page as a user does, and wait on its state."""

import json
import re

from playwright.sync_api import expect

PATIENCE_MS = 90_000
LAPTOP = {"width": 1366, "height": 768}
REFUSAL = re.compile(r"Failed to load resource: .* status of (\d+)")
WITH_MODULES = """async (given) => {
  const { radar, chart, sideView } = await import("/web/main.js");
  const { state, update } = await import("/web/store.js");
  await new Promise(requestAnimationFrame);
  return (EXPRESSION);
}"""
# Everything that one frame writes on the scope.
WRITTEN = """(() => {
  const [{ surface }, words] = [radar, []];
  surface.write = (text) => words.push(text);
  surface.paintNow();
  delete surface.write;
  return words;
})()"""


class Watched:
    def __init__(self, page, url):
        self.page, self.url = page, url
        self.complaints = []
        # The browser itself logs each refusal, so a test names those that it asks for.
        self.expected_statuses = set()
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", self._logged)
        page.on("pageerror", lambda error: self.complaints.append(error.stack))
        page.route(re.compile(f"^(?!{re.escape(url)}/|blob:|data:)"), self._stop)

    def _stop(self, route):
        self.complaints.append(f"outside request: {route.request.url}")
        route.abort()

    def _logged(self, message):
        refusal = REFUSAL.match(message.text)
        if message.type == "error" and not (refusal and int(refusal[1]) in self.expected_statuses):
            self.complaints.append(message.text)


class RadarPage(Watched):
    @property
    def verdict(self):
        return self.page.locator("#verdict")

    @property
    def request(self):
        return json.loads(self.read("state.text"))

    @property
    def answer(self):
        return self.read("state.outcome.answer")

    def read(self, expression, given=None):
        """Evaluate after the next frame, with the names in `WITH_MODULES` in scope."""
        return self.page.evaluate(WITH_MODULES.replace("EXPRESSION", expression), given)

    def settled(self):
        expect(self.verdict).to_have_attribute("aria-busy", "false")
        expect(self.page.locator("#chart")).to_have_attribute("aria-busy", "false")
        return self

    def visit(self, example=""):
        self.page.goto(f"{self.url}/#{example}")
        return self.settled()

    def reset(self):
        self.page.mouse.up()
        self.page.set_viewport_size(LAPTOP)
        self.pick("crossing-pair").read("update({ tab: 'plan' })")
        self.complaints, self.expected_statuses = [], set()
        return self

    def pick(self, example):
        self.page.get_by_label("Example").select_option(example)
        return self.settled()

    def type(self, request):
        self.page.get_by_role("tab", name="Request JSON").click()
        self.page.fill("#json", request if isinstance(request, str) else json.dumps(request))
        return self.settled()

    def upload(self, content, name="traffic.json"):
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.page.set_input_files("#file", {"name": name, "mimeType": "", "buffer": data})
        return self.settled()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        return self.settled()

    def enter(self, label, value):
        field = self.page.get_by_label(label, exact=True)
        field.clear()
        field.press_sequentially(str(value))
        field.press("Enter")
        return self.settled()

    def select(self, name):
        self.enter("Find a callsign", name)
        expect(self.page.locator("#bands")).to_have_attribute("aria-busy", "false")
        return self

    def click_at(self, *places):
        """Each is NM east + i north, on the plane."""
        for place in places:
            point = [place.real, place.imag, 0]
            x, y = self.read("[radar.camera.x(given), radar.camera.y(given)]", point)
            self.page.locator("#radar").click(position={"x": x, "y": y})
        return self.settled()

    def scrub(self, time_s):
        self.page.get_by_role("slider", name="Time").fill(str(time_s))

    def rows(self, section):
        return self.page.get_by_role("region", name=section, exact=True).get_by_role("listitem")

    def blip(self, name):
        """Where an aircraft and the tip of its vector are drawn, in the page's pixels."""
        found = "radar.view.blips.find((blip) => blip.flight.id === given)"
        x, y, dx, dy = self.read(f"['x', 'y', 'dx', 'dy'].map((key) => {found}[key])", name)
        box = self.page.locator("#radar").bounding_box()
        return complex(box["x"] + x, box["y"] + y), complex(dx, dy)

    def drag(self, start, end, steps=4):
        mouse = self.page.mouse
        mouse.move(start.real, start.imag)
        mouse.down()
        mouse.move(end.real, end.imag, steps=steps)
        mouse.up()
        return self.settled()

    def samples(self, side):
        """The chart's line, as times and distances. A gap is infinite."""
        line = self.read("chart.series.lines.find((line) => line.side === given).samples", side)
        return [(sample["timeS"], sample["nm"]) for sample in line]

    def download(self, format):
        self.page.get_by_label("Format of the download").select_option(format)
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name="Download").click()
        return started.value.suggested_filename, started.value.path().read_text("utf-8-sig")

    def copy_curl(self):
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page.get_by_role("button", name="Copy as curl").click()
        expect(self.page.locator("#notice")).to_have_text("Copied")
        return self.page.evaluate("navigator.clipboard.readText()")
