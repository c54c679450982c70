// A canvas that the mouse, fingers and keys move, and that tells what is under the pointer.
//
// Its scene has `draw(context, view)`, `pick(x, y)`, `pan(dx, dy)`, `zoom(factor, x, y)`, `reset()`, and perhaps `turn(dx, dy)` and
// `centre(found)`. Lengths are CSS pixels. `zoom` returns whether it did anything.

function viewerOf(map, scene, label) {
  const canvas = element("canvas", { tabindex: 0, role: "img", "aria-label": label });
  const tip = element("div", { class: "tip", hidden: "" });
  const stage = element("div", { class: "stage" }, canvas, tip);
  const pointers = new Map();
  let [display, hover, marked, frame, pause, isMoving] = [null, null, -1, 0, 0, false];

  function draw() {
    cancelAnimationFrame(frame);
    frame = 0;
    const { clientWidth: width, clientHeight: height } = canvas;
    if (!width || !height || !display) return;
    const sharpness = Math.max(2, devicePixelRatio);
    Object.assign(canvas, { width: Math.round(width * sharpness), height: Math.round(height * sharpness) });
    const context = canvas.getContext("2d");
    context.scale(canvas.width / width, canvas.height / height);
    scene.draw(context, { width, height, display, marked, isMoving });
    stage.ariaBusy = String(isMoving);
    tell();
  }

  function drawSoon() {
    stage.ariaBusy = "true";
    frame ||= requestAnimationFrame(draw);
  }

  // A scene may draw coarsely while it changes, and is drawn again once it rests.
  function changed() {
    isMoving = true;
    clearTimeout(pause);
    pause = setTimeout(() => drawSoon((isMoving = false)), 150);
    drawSoon();
  }

  function tell() {
    const found = hover && scene.pick(...hover);
    tip.hidden = !found;
    if (marked !== (found?.fracture ?? -1)) drawSoon((marked = found?.fracture ?? -1));
    if (!found) return;
    const rows = [...display.describe(found), map.placeRow(found.point)];
    tip.replaceChildren(element("b", {}, map.names[found.fracture] ?? "rock"), ...rows.flatMap(([name, value]) => [element("span", {}, name), element("span", {}, value)]));
    const [x, y] = hover;
    const { left } = stage.getBoundingClientRect();
    const fits = left + x + 16 + tip.offsetWidth < document.documentElement.clientWidth;
    tip.style.left = `${fits ? x + 16 : Math.max(-left, x - 16 - tip.offsetWidth)}px`;
    tip.style.top = `${y + 16 + tip.offsetHeight < canvas.clientHeight ? y + 16 : y - 16 - tip.offsetHeight}px`;
  }

  const placeOf = ({ clientX, clientY }) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const drag = (dx, dy, pans) => (scene.turn && !pans ? scene.turn(dx, dy) : scene.pan(dx, dy));

  function move(event) {
    const [now, last] = [placeOf(event), pointers.get(event.pointerId)];
    if (!last) return tell((hover = now));
    // A tap is never quite still.
    if (hover && Math.hypot(...minus(now, last)) < 4) return;
    hover = null;
    pointers.set(event.pointerId, now);
    const other = [...pointers.values()].find((place) => place !== now);
    if (other) {
      scene.pan(...scaled(0.5, minus(now, last)));
      scene.zoom(Math.hypot(...minus(now, other)) / Math.hypot(...minus(last, other)) || 1, ...scaled(0.5, plus(now, other)));
    } else {
      drag(...minus(now, last), event.shiftKey || event.buttons > 1);
    }
    changed();
  }

  function press(event) {
    const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const factor = { "+": 1.25, "=": 1.25, "-": 0.8 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || factor || event.key === "Home")) return;
    if (arrow) drag(...scaled(25, arrow), event.shiftKey);
    else if (factor) scene.zoom(factor, canvas.clientWidth / 2, canvas.clientHeight / 2);
    else scene.reset();
    changed(event.preventDefault());
  }

  const listeners = {
    pointerdown(event) {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, placeOf(event));
      tell((hover = pointers.size === 1 ? placeOf(event) : null));
    },
    pointermove: move,
    pointerup: (event) => pointers.delete(event.pointerId),
    pointercancel: (event) => tell((hover = null), pointers.delete(event.pointerId)),
    // What a finger has tapped stays named.
    pointerleave: (event) => event.pointerType === "touch" || tell((hover = null)),
    contextmenu: (event) => event.preventDefault(),
    dblclick(event) {
      const found = scene.centre && scene.pick(...placeOf(event));
      changed(found ? scene.centre(found) : scene.reset());
    },
    wheel(event) {
      // Someone who only scrolls past must not be caught.
      if (document.activeElement !== canvas && !event.ctrlKey) return;
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      if (scene.zoom(2 ** clamp(-pixels / (event.ctrlKey ? 80 : 400), -1, 1), ...placeOf(event))) changed(event.preventDefault());
    },
    keydown: press,
  };
  for (const [name, listener] of Object.entries(listeners)) canvas.addEventListener(name, listener, { passive: false });
  new ResizeObserver(draw).observe(canvas);

  const show = (next) => {
    const isFirst = !display;
    display = next;
    if (!isFirst) changed();
  };
  return { stage, canvas, show, changed };
}
