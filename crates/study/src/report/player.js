"use strict";
for (const player of document.querySelectorAll(".player")) {
  const part = (selector) => player.querySelector(selector);
  const [canvas, slider, button, choice] = ["canvas", "input", "button", "select"].map(part);
  const data = JSON.parse(part("script").textContent);
  const unpack = (text) => new DataView(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  const movies = data.movies.map((movie) => ({ ...movie, q: unpack(movie.q), reference: unpack(movie.reference) }));
  const label = (value) => {
    const rounded = Number(value.toPrecision(4));
    return rounded !== 0 && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded);
  };
  const ticks = (low, high) => {
    const decade = 10 ** Math.floor(Math.log10((high - low) / 5));
    const step = decade * [1, 2, 5, 10].find((digit) => digit * decade >= (high - low) / 5);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  };

  const draw = () => {
    const movie = movies[choice.selectedIndex];
    const frame = Number(slider.value);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const spare = 0.05 * (data.range[1] - data.range[0]) || 1;
    const [low, high] = [data.range[0] - spare, data.range[1] + spare];
    const [from, to] = [Math.min(movie.from, data.domain[0]), Math.max(movie.to, data.domain[1])];
    const [left, right, top, bottom] = [58, width - 12, 6, height - 38];
    const across = (x) => left + ((x - from) / (to - from)) * (right - left);
    const up = (q) => bottom - ((q - low) / (high - low)) * (bottom - top);

    pen.fillStyle = "#e8e8e8";
    pen.fillRect(left, top, across(data.domain[0]) - left, bottom - top);
    pen.fillRect(across(data.domain[1]), top, right - across(data.domain[1]), bottom - top);
    Object.assign(pen, { fillStyle: "#222", font: "12px sans-serif", textAlign: "center", textBaseline: "middle" });
    ticks(from, to).forEach((x) => pen.fillText(label(x), across(x), bottom + 12));
    pen.fillText("x", (left + right) / 2, bottom + 29);
    pen.fillText("q", 5, (top + bottom) / 2);
    pen.textAlign = "right";
    ticks(low, high).forEach((q) => pen.fillText(label(q), left - 5, up(q)));
    pen.strokeRect(left, top, right - left, bottom - top);

    for (const [values, strokeStyle, lineWidth] of [[movie.reference, "#e69f00", 4], [movie.q, "#0072b2", 1.5]]) {
      Object.assign(pen, { strokeStyle, lineWidth, lineJoin: "round" }).beginPath();
      for (let node = 0; node < movie.nodes; node++) {
        const x = movie.from + ((movie.to - movie.from) * node) / Math.max(movie.nodes - 1, 1);
        const value = values.getInt16(2 * (frame * movie.nodes + node), true);
        if (value > -32768) pen.lineTo(across(x), up(data.unit * value));
      }
      pen.stroke();
    }
    part("output").textContent = `t = ${label((data.until * frame) / Number(slider.max))}`;
  };

  let timer = null;
  const advance = () => {
    slider.value = (Number(slider.value) + 1) % (Number(slider.max) + 1);
    draw();
  };
  const setPlaying = (playing) => {
    clearInterval(timer);
    timer = playing ? setInterval(advance, 80) : null;
    button.textContent = playing ? "Pause" : "Play";
  };
  button.addEventListener("click", () => setPlaying(timer === null));
  slider.addEventListener("input", () => (setPlaying(false), draw()));
  choice.addEventListener("change", draw);
  addEventListener("resize", draw);
  draw();
}
