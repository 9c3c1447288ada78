// The clock: play, pause and scrub.

import { byId } from "../dom.js";
import { state, update, watch } from "../store.js";
import { clock } from "../words.js";

// A tab that was hidden does not leap ahead on its return.
const LONGEST_FRAME_MS = 250;

export function togglePlay() {
  const { scene, playing, timeS } = state;
  if (scene)
    update({ playing: !playing, timeS: !playing && timeS >= scene.endS ? scene.startS : timeS });
}

export function connectPlayer() {
  const slider = byId("time");
  let frame = null;

  const advance = (lastMs) => (nowMs) => {
    const stepS =
      (Math.min(nowMs - (lastMs ?? nowMs), LONGEST_FRAME_MS) / 1000) * Number(byId("rate").value);
    const timeS = Math.min(state.timeS + stepS, state.scene.endS);
    frame = requestAnimationFrame(advance(nowMs));
    update({ timeS, playing: timeS < state.scene.endS });
  };

  byId("play").onclick = togglePlay;
  slider.oninput = () => {
    const { scene } = state;
    if (scene)
      update({
        playing: false,
        timeS: Math.min(Math.max(slider.valueAsNumber, scene.startS), scene.endS),
      });
  };
  watch(["playing"], () => {
    byId("play").textContent = state.playing ? "Pause" : "Play";
    cancelAnimationFrame(frame);
    if (state.playing) frame = requestAnimationFrame(advance(null));
  });
  watch(["scene", "timeS"], () => {
    const { scene, timeS } = state;
    Object.assign(slider, {
      min: Math.floor(scene.startS),
      max: Math.ceil(scene.endS),
      value: timeS,
      ariaValueText: clock(timeS),
    });
    byId("clock").textContent = `${clock(timeS)} / ${clock(scene.endS)}`;
  });
}
