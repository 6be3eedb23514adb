// One service at a time: its class, its ships and its calls.

import { asNumber, asText, button, choice, element, get, group, input, put, row, tick } from "./fields.js";
import { ports } from "./server.js";

const OF_A_LEG = ["nm", "eca_nm", "paths", "current_leg_kn"];
const OF_A_SCHEDULE = ["current_arrival", "current_arrival_hour", "current_berthing"];

export function portInput(holder, path, changed, more = {}) {
  const control = input(holder, path, changed, { read: asText, list: "ports", spellcheck: false, ...more });
  control.oninput = async () => {
    const typed = control.value, found = await ports(typed).catch(() => []);
    if (control.value !== typed) return;
    // A browser offers only the entries that hold what was typed, so an alias is added to the label.
    const label = (port) => (port.label.toLowerCase().includes(typed.toLowerCase()) ? port.label : `${port.label}: ${typed}`);
    document.getElementById("ports").replaceChildren(...found.map((port) => new Option(label(port), port.value)));
  };
  return control;
}

const legsOf = (calls) => new Map(calls.map((call, n) => [call, JSON.stringify([call.port, calls[(n + 1) % calls.length].port])]));
const setAside = new WeakMap();

// Miles and times that were given for other legs would be read as those of the new ones.
// They are set aside, and come back with their leg or their rotation.
function forget(calls, before) {
  const after = legsOf(calls), whole = (legs) => [...legs.values()].join(), keysAside = new Set();
  for (const call of calls) {
    const kept = setAside.get(call) ?? setAside.set(call, new Map()).get(call);
    for (const [keys, old, now] of [[OF_A_LEG, before.get(call), after.get(call)], [OF_A_SCHEDULE, whole(before), whole(after)]]) {
      for (const key of old === now ? [] : keys) {
        if (key in call) kept.set(`${key} ${old}`, call[key]);
        put(call, [key], kept.get(`${key} ${now}`));
        kept.delete(`${key} ${now}`);
      }
    }
    for (const name of kept.keys()) keysAside.add(name.split(" ")[0]);
  }
  return keysAside.size ? `The rotation has changed, so what no longer holds is removed: ${[...keysAside].join(", ")}.` : "";
}

function windowsInput(scenario, path, changed, more) {
  const control = input(scenario, path, changed, { read: asText, className: "windows", placeholder: "Any time. Or: Mon 06:00-Mon 18:00", ...more });
  control.value = [get(scenario, path) ?? []].flat().join(", ");
  return control;
}

// Gives the service a typical class of this size, which is added if there is none.
function sizeInput(scenario, index, { changed, redraw }) {
  const service = scenario.services[index], id = `size-${index}`;
  const now = scenario.ship_classes?.find(({ name }) => name === service.ship_class);
  const control = element("input", { type: "text", id, inputMode: "decimal", autocomplete: "off", value: now?.capacity_teu ?? "" });
  control.onchange = () => {
    if (!control.value.trim()) return;
    const teu = asNumber(control.value.trim()), name = `${teu} TEU`;
    const isBare = (ship) => Object.keys(ship).length === 2 && ship.name === `${ship.capacity_teu} TEU`;
    const isUsed = (ship) => scenario.services.some((own) => !own.ship_class || [own.ship_class, own.current_ship_class].includes(ship.name));
    service.ship_class = name;
    if (service.current_ship_class) service.current_ship_class = name;
    scenario.ship_classes = (scenario.ship_classes ?? []).filter((ship) => ship !== now || !isBare(ship) || isUsed(ship));
    if (!scenario.ship_classes.some((ship) => ship.name === name)) scenario.ship_classes.push({ name, capacity_teu: teu });
    changed();
    redraw(id);
  };
  return control;
}

export function rotation(state, { changed, redraw }) {
  const { scenario } = state, services = scenario.services ?? [];
  const index = (state.service = Math.max(0, Math.min(state.service, services.length - 1)));
  const add = button("Add a service", () => {
    let number = services.length + 1;
    while (services.some((own) => own.name === `Service ${number}`)) number++;
    scenario.services = [...services, { name: `Service ${number}`, calls: [{ hours: 24 }, { hours: 24 }] }];
    state.service = services.length;
    redraw(`key-services[${state.service}].calls[0].port`);
    changed();
  }, { id: "add-service" });
  if (!services.length) return group("Services", add);

  const path = ["services", index], { calls } = services[index], key = `services[${index}]`;
  let legs = legsOf(calls);
  const edited = () => {
    state.note = forget(calls, legs);
    document.getElementById("rotation-note").textContent = state.note;
    legs = legsOf(calls);
    changed();
  };
  const rearranged = (focus, start, count, ...others) => () => {
    calls.splice(start, count, ...others);
    edited();
    redraw(focus);
  };
  const callRow = (call, n) => {
    const named = (what) => ({ "aria-label": `${what} call ${n + 1}`, title: `${what} call ${n + 1}` });
    const last = calls.length - 1, port = (at) => `key-${key}.calls[${at}].port`;
    return element("li", { className: "field call" },
      portInput(scenario, [...path, "calls", n, "port"], edited, named("Port of")),
      input(scenario, [...path, "calls", n, "hours"], changed, named("Hours of")),
      button("↑", rearranged(n > 1 ? `up-${n - 1}` : port(0), n - 1, 2, call, calls[n - 1]), { id: `up-${n}`, disabled: !n, ...named("Move up") }),
      button("+", rearranged(port(n + 1), n + 1, 0, { hours: 24 }), named("Add one after")),
      button("×", rearranged(port(Math.min(n, last - 1)), n, 1), { disabled: last < 2, ...named("Remove") }),
      state.showsWindows && windowsInput(scenario, [...path, "calls", n, "windows"], changed, named("Windows of")),
    );
  };
  const classes = [["", "The cheapest"], ...(scenario.ship_classes ?? []).map(({ name }) => [name, name])];
  return group("Services",
    row("Service", choice("service", services.map(({ name }, n) => [String(n), name]), String(index), (value) => {
      Object.assign(state, { service: Number(value), note: "" });
      redraw("key-service");
    }), "wide"),
    row("Class", choice(`${key}.ship_class`, classes, services[index].ship_class ?? "", (name) => {
      put(scenario, [...path, "ship_class"], name || undefined);
      changed();
    }), "wide"),
    scenario.defaults && row("Size today and planned, TEU", sizeInput(scenario, index, { changed, redraw })),
    row("Least capacity, TEU", input(scenario, [...path, "least_capacity_teu"], changed)),
    row("Ships", input(scenario, [...path, "ships"], changed, { placeholder: "best" })),
    state.study !== "fleet" && row("Ships today, to see the saving", input(scenario, [...path, "current_ships"], changed)),
    state.study !== "fleet" && tick("windows", "Show berth windows", Boolean(state.showsWindows), (on) => {
      state.showsWindows = on;
      redraw("key-windows");
    }),
    element("p", { className: "hint heads", "aria-hidden": true }, element("span", {}, "Port"), element("span", {}, "Hours")),
    element("ol", {}, calls.map(callRow)),
    element("p", { id: "rotation-note", className: "hint", role: "status" }, state.note),
    element("div", { className: "buttons" }, add, button("Remove this service", () => {
      services.splice(index, 1);
      redraw("add-service");
      changed();
    })),
  );
}
