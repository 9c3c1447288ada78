"""Time the radar page with 3,000 aircraft: python -m benchmarks.radar"""

import json
import math
import random
from dataclasses import dataclass
from typing import Any

from playwright.sync_api import Page, expect

from benchmarks.browser import running_browser
from benchmarks.server import running_server

AIRCRAFT = 3000
TARGET_FPS = 60
TARGET_RATIO = 8
# Latitude, longitude and spread in degrees of made-up regions, one astride the antimeridian.
CONTINENT = [(48.0, 10.0, 7.0)]
WORLD = [(48.0, 10.0, 7.0), (38.0, -92.0, 9.0), (30.0, 113.0, 9.0), (-20.0, 180.0, 14.0)]

# Reading a pixel back makes the browser finish painting before the clock is read.
FRAME_MS = """async () => {
  const [{ radar, chart, sideView }, { state, update }] =
    await Promise.all([import("/web/main.js"), import("/web/store.js")]);
  const times = [];
  for (let frame = 0; frame < 101; frame++) {
    await new Promise(requestAnimationFrame);
    const start = performance.now();
    update({ timeS: (state.scene.endS * frame) / 200 });
    for (const { surface } of [radar, chart, sideView]) {
      surface.paintNow();
      surface.pen.getImageData(0, 0, 1, 1);
    }
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[50];
}"""
FRAMES_A_SECOND = """async (isPanning) => {
  const { radar } = await import("/web/main.js");
  const start = await new Promise(requestAnimationFrame);
  let [frames, now] = [0, start];
  for (; now - start < 3000; frames++) {
    if (isPanning) radar.pan(frames % 40 < 20 ? 3 : -3, 0);
    now = await new Promise(requestAnimationFrame);
  }
  return (1000 * frames) / (now - start);
}"""
MAP_LOADED = 'async () => (await import("/web/main.js")).radar.map.loading'
IN_VIEW = 'async () => (await import("/web/main.js")).radar.view.blips.length'


@dataclass(frozen=True)
class Timing:
    in_view: int
    frame_ms: float
    playing_fps: float
    panning_fps: float


def traffic(regions: list[tuple[float, float, float]], count: int = AIRCRAFT) -> dict[str, Any]:
    """Seeded cruising traffic, shared evenly between the regions."""
    chance = random.Random(0)
    aircraft = []
    for number in range(count):
        lat, lon, spread = regions[number % len(regions)]
        east = chance.gauss(0, spread) / math.cos(math.radians(lat))
        aircraft.append(
            {
                "id": f"AC{number + 1}",
                "lat_deg": round(min(max(chance.gauss(lat, spread), -85), 85), 4),
                "lon_deg": round((lon + east + 180) % 360 - 180, 4),
                "track_deg": round(chance.uniform(0, 360), 1),
                "speed_kt": chance.randint(400, 500),
                "altitude_ft": 1000 * chance.randint(20, 41),
            }
        )
    return {"aircraft": aircraft}


def wait_until_drawn(page: Page) -> None:
    for name in ("#verdict", "#chart"):
        expect(page.locator(name)).to_have_attribute("aria-busy", "false", timeout=120_000)


def measure(page: Page) -> Timing:
    wait_until_drawn(page)
    expect(page.locator("#after")).to_be_enabled()
    page.evaluate(MAP_LOADED)
    in_view = page.evaluate(IN_VIEW)
    page.click("#play")
    playing_fps = page.evaluate(FRAMES_A_SECOND, False)
    page.click("#play")
    panning_fps = page.evaluate(FRAMES_A_SECOND, True)
    return Timing(in_view, page.evaluate(FRAME_MS), playing_fps, panning_fps)


def measure_all(page: Page, url: str) -> dict[str, Timing]:
    page.goto(f"{url}/#circle-8")
    timings = {"`circle-8`": measure(page)}
    for name, regions in (("one continent", CONTINENT), ("the world", WORLD)):
        body = json.dumps(traffic(regions)).encode()
        page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": body})
        timings[f"{AIRCRAFT:,} over {name}"] = measure(page)
    return timings


def main() -> None:
    with running_server() as server, running_browser() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        timings = measure_all(page, server.url)
    small, *large = timings.values()
    print("| Scene | In view | Frame, ms | Ratio | Playing, frames/s | Panning, frames/s |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, one in timings.items():
        frame = f"{one.frame_ms:.1f} | {one.frame_ms / small.frame_ms:.1f}"
        rates = f"{one.playing_fps:.0f} | {one.panning_fps:.0f}"
        print(f"| {name} | {one.in_view:,} | {frame} | {rates} |")
    fps = min(min(one.playing_fps, one.panning_fps) for one in large)
    ratio = max(one.frame_ms for one in large) / small.frame_ms
    targets = {
        f"at least {TARGET_FPS} frames a second (least {fps:.0f})": round(fps) >= TARGET_FPS,
        f"a frame within {TARGET_RATIO} times the small scene's (most {ratio:.1f})": (
            ratio <= TARGET_RATIO
        ),
    }
    print()
    for target, is_met in targets.items():
        print(f"{'met' if is_met else 'missed'}: {target}")


if __name__ == "__main__":
    main()
