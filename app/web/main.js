// Put the page together.

import { connectControls } from "./panel/controls.js";
import { connectEditor } from "./panel/editor.js";
import { connectExamples } from "./panel/examples.js";
import { connectExports } from "./panel/exports.js";
import { connectFiles } from "./panel/files.js";
import { connectInspector } from "./panel/inspector.js";
import { connectScenario } from "./panel/scenario.js";
import { connectTabs } from "./panel/tabs.js";
import { connectTrying } from "./panel/trying.js";
import { connectVerdict } from "./panel/verdict.js";
import { listenToKeys } from "./radar/keys.js";
import { listenToPointer } from "./radar/pointer.js";
import { Radar } from "./radar/radar.js";
import { connectSketch } from "./radar/sketch.js";
import { connectToolbar } from "./radar/toolbar.js";
import { followOutcome } from "./scene/scene.js";
import { followBands } from "./service/bands.js";
import { followTrial } from "./service/trial.js";
import { Chart } from "./timeline/chart.js";
import { connectPlayer } from "./timeline/player.js";
import { SideView } from "./timeline/side.js";

followTrial();
followOutcome();
followBands();

export const radar = new Radar();
export const chart = new Chart();
export const sideView = new SideView();

listenToPointer(radar);
listenToKeys(radar);
connectToolbar();
connectSketch();
connectPlayer();
connectVerdict();
connectControls();
connectTabs();
connectEditor();
connectInspector();
connectTrying();
connectScenario();
connectExports();
connectFiles();
connectExamples();
