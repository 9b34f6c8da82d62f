// The animations play by themselves. This adds a pause button, a slider and a clock.
for (const player of document.querySelectorAll(".player")) {
  // In Chromium each nested svg has a clock of its own, and the discs are in the inner one.
  const pictures = [...player.querySelectorAll("svg")];
  const [button, slider, clock] = ["button", "input", "output"].map(tag => player.querySelector(tag));
  const seconds = Number(player.dataset.seconds), horizon = Number(player.dataset.horizon);
  const digits = Math.min(20, Math.max(0, 2 - Math.floor(Math.log10(horizon))));
  const seek = () => pictures.forEach(picture => picture.setCurrentTime(slider.value * seconds));
  const pause = paused => {
    pictures.forEach(picture => paused ? picture.pauseAnimations() : picture.unpauseAnimations());
    button.textContent = paused ? "Play" : "Pause";
  };
  button.onclick = () => pause(!pictures[0].animationsPaused());
  slider.oninput = () => { pause(true); seek(); };
  setInterval(() => {
    if (!pictures[0].animationsPaused()) slider.value = pictures[0].getCurrentTime() / seconds % 1;
    clock.textContent = `t = ${(slider.value * horizon).toFixed(digits)}`;
  }, 50);
  pause(matchMedia("(prefers-reduced-motion)").matches);
  button.parentElement.hidden = false;
}
