// The tabs of the side panel.

import { byId } from "../dom.js";
import { state, update, watch } from "../store.js";

const TABS = ["plan", "aircraft", "scenario", "request"];

export function connectTabs() {
  for (const name of TABS) {
    const tab = byId(`${name}-tab`);
    const show = () => {
      const isOpen = state.tab === name;
      Object.assign(tab, { ariaSelected: String(isOpen), tabIndex: isOpen ? 0 : -1 });
      byId(name).hidden = !isOpen;
    };
    tab.onclick = () => update({ tab: name });
    tab.onkeydown = ({ key }) => {
      if (key !== "ArrowLeft" && key !== "ArrowRight") return;
      const other = TABS.at((TABS.indexOf(name) + (key === "ArrowLeft" ? -1 : 1)) % TABS.length);
      update({ tab: other });
      byId(`${other}-tab`).focus();
    };
    watch(["tab"], show);
    show();
  }
  watch(["selected"], () => {
    if (state.selected !== null && state.tab !== "request") update({ tab: "aircraft" });
    else if (state.tab === "aircraft") update({ tab: "plan" });
  });
}
