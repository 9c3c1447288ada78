// Put the page together.

import { connectControls } from "./panel/controls.js";
import { connectEditor } from "./panel/editor.js";
import { connectExamples } from "./panel/examples.js";
import { connectExports } from "./panel/exports.js";
import { connectFiles } from "./panel/files.js";
import { connectInspector } from "./panel/inspector.js";
import { connectTabs } from "./panel/tabs.js";
import { connectVerdict } from "./panel/verdict.js";
import { listenToKeys } from "./radar/keys.js";
import { listenToPointer } from "./radar/pointer.js";
import { Radar } from "./radar/radar.js";
import { followOutcome } from "./scene/scene.js";
import { Chart } from "./timeline/chart.js";
import { connectPlayer } from "./timeline/player.js";

followOutcome();

export const radar = new Radar();
export const chart = new Chart();

listenToPointer(radar);
listenToKeys(radar);
connectPlayer();
connectVerdict();
connectControls();
connectTabs();
connectEditor();
connectInspector();
connectExports();
connectFiles();
connectExamples();
