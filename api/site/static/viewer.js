// Makes a picture one that can be zoomed and moved.

const holder = document.querySelector(".viewer");
const first = holder?.querySelector("img");
let map, overlay;

async function show(src, alt) {
  const picture = Object.assign(new Image(), { src });
  await picture.decode();
  if (!map) {
    first.remove();
    holder.classList.add("zooms");
    map = L.map(holder, { crs: L.CRS.Simple, minZoom: -8, maxZoom: 2, zoomSnap: 0, zoomControl: false, attributionControl: false, scrollWheelZoom: false });
    L.control.zoom({ zoomInTitle: holder.dataset.in, zoomOutTitle: holder.dataset.out }).addTo(map);
    map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
  }
  const bounds = [[0, 0], [picture.naturalHeight, picture.naturalWidth]];
  overlay?.remove();
  overlay = L.imageOverlay(picture, bounds, { alt }).addTo(map);
  picture.alt = alt;
  map.setMaxBounds(bounds).fitBounds(bounds, { animate: false });
}

if (first) {
  show(first.src, first.alt).catch(() => {});
  const links = document.querySelectorAll(".pictures ul a");
  for (const link of links.length > 1 ? links : []) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      show(link.href, link.title).catch(() => location.assign(link.href));
    });
  }
}
