// The two tabs of the side panel.

import { byId } from "../dom.js";
import { state, update, watch } from "../store.js";

const TABS = ["plan", "request"];

export function connectTabs() {
  for (const name of TABS) {
    const tab = byId(`${name}-tab`);
    const other = TABS.find((one) => one !== name);
    const show = () => {
      const isOpen = state.tab === name;
      Object.assign(tab, { ariaSelected: String(isOpen), tabIndex: isOpen ? 0 : -1 });
      byId(name).hidden = !isOpen;
    };
    tab.onclick = () => update({ tab: name });
    tab.onkeydown = ({ key }) => {
      if (key !== "ArrowLeft" && key !== "ArrowRight") return;
      update({ tab: other });
      byId(`${other}-tab`).focus();
    };
    watch(["tab"], show);
    show();
  }
}
