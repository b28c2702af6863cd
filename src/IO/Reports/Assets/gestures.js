// Turns the mouse and fingers into three actions: point(x, y, isFinger), drag(dx, dy, isShifted) and zoom(factor, x, y).

/** Places are in pixels from the top left corner of the element `origin`. */
function listenForGestures(element, origin, actions) {
  const pressed = new Map();
  const placeOf = (event) => {
    const box = origin.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  };

  element.addEventListener("pointerdown", (event) => {
    pressed.set(event.pointerId, placeOf(event));
    element.setPointerCapture(event.pointerId);
  });

  element.addEventListener("pointermove", (event) => {
    const now = placeOf(event);
    const before = pressed.get(event.pointerId);
    if (!before) {
      actions.point(now.x, now.y, false);
      return;
    }
    pressed.set(event.pointerId, now);
    const other = [...pressed.values()].find((place) => place !== now);
    if (other) {
      const gap = (place) => Math.max(1, Math.hypot(place.x - other.x, place.y - other.y));
      actions.zoom(gap(now) / gap(before), other.x, other.y);
    } else {
      actions.drag(now.x - before.x, now.y - before.y, event.shiftKey);
    }
  });

  // A finger cannot hover, so it asks for a value where it is lifted.
  element.addEventListener("pointerup", (event) => {
    const { x, y } = placeOf(event);
    pressed.delete(event.pointerId);
    actions.point(x, y, event.pointerType === "touch");
  });
  element.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));

  element.addEventListener("dblclick", (event) => {
    const { x, y } = placeOf(event);
    actions.zoom(event.shiftKey ? 1 / 2 : 2, x, y);
  });

  // The wheel alone scrolls the page. A pinch on a touchpad arrives as the wheel with Ctrl.
  element.addEventListener("wheel", (event) => {
    if (event.ctrlKey || event.metaKey) {
      event.preventDefault();
      const { x, y } = placeOf(event);
      actions.zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 100), x, y);
    }
  });
}
