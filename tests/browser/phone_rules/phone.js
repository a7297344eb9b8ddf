// Plays cases through the app's own scripts, which are served from `folder`, and says what they make of them.
export async function play(folder, { cases, tables }) {
  const load = (name) => import(`${folder}/${name}.js`);
  const [{ Ground }, { holds, overLimits }, { work }, { shoeCheck }, { notNamed, reachM, tooFar, wayTo }] = await Promise.all(
    ["ground", "holds", "work", "check", "ways"].map(load),
  );

  // What the main button would record, with the shoes that are ticked for it.
  function task(ground) {
    let recorded = null;
    const form = work(ground, [], (entry) => Promise.resolve((recorded = entry))).find((node) => node?.matches?.("form.task"));
    form?.onsubmit(new Event("submit"));
    form?.querySelector("button.danger")?.click();
    return recorded;
  }

  function securing(ground, { section, wagons }) {
    const sides = ground.securing({ section, wagons })?.map(({ side, shoes, needed }) => [side.id, shoes.sort((a, b) => a - b), needed]);
    return { section, wagons, sides: sides ?? null, offer: ground.offer({ section, wagons }) };
  }

  function way(ground, section) {
    const { nth, works } = wayTo(ground, section);
    const beyond = Math.max(0, reachM(ground, section));
    const refusals = [...ground.wayBlocked(section), ...tooFar(ground, section), ...notNamed(ground, beyond)].length;
    return { nth, draws_back_m: beyond, works: works.length, refusals };
  }

  function replay({ turns }) {
    let data, queue;
    return turns.map(({ contact, entry, kept, groups }) => {
      if (contact) [data, queue] = [contact, []];
      const on = (entries) => new Ground(data.siding, data.movement, entries, () => Date.parse(entry.happened_at));
      const objections = on(queue).objections(entry), after = on([...queue, entry]);
      if (kept) queue.push(entry);
      return {
        objections,
        ground: after.state(),
        groups: groups.map((group) => securing(after, group)),
        ways: Object.fromEntries(data.siding.sections.map(({ id }) => [id, way(after, id)])),
        must_stand: holds(after, {}).map(({ text }) => text),
        task: task(after),
      };
    });
  }

  function lookUp({ data: { siding, movement }, norms, limits }) {
    const holding = (wagons, strong_wind) => new Ground({ ...siding, strong_wind }, { ...movement, wagons }, [], Date.now);
    return {
      norms: norms.map(({ section: id, axles, loaded, wind }) => {
        const ground = holding({ 1: { axles, loaded } }, wind);
        const sides = ground.securing({ section: id, wagons: ["1"] });
        const screen = document.createElement("div");
        screen.append(...shoeCheck(ground.siding, ground.section(id), axles, loaded && "loaded").filter(Boolean));
        const sideOf = (node) => ground.section(id).sides.find(({ name }) => name === node.querySelector(".name").textContent).id;
        const shown = [...screen.querySelectorAll(".side")].map((node) => [sideOf(node), Number(node.querySelector(".shoes").textContent)]);
        return [sides?.map(({ side, needed }) => [side.id, needed]), shown].map((rows) => (rows?.length ? Object.fromEntries(rows) : null));
      }),
      limits: limits.map(({ wagons }) => overLimits(holding({ ...wagons }), Object.keys(wagons))),
    };
  }

  return { cases: cases.map(replay), tables: tables.map(lookUp) };
}
