// Draws the page's list of places on coastlines. There are no tiles, and no borders.

const CELL = 64;
const holder = document.getElementById("map");
const points = [...document.querySelectorAll(".points li")].map((entry) => ({
  entry,
  name: entry.querySelector("b").textContent,
  at: L.latLng(entry.dataset.latitude, entry.dataset.longitude),
}));

holder.hidden = false;
const map = L.map(holder, { minZoom: 1, maxZoom: 13, zoomControl: false, attributionControl: false, preferCanvas: true });
L.control.zoom({ zoomInTitle: holder.dataset.in, zoomOutTitle: holder.dataset.out }).addTo(map);
L.control.scale({ imperial: false }).addTo(map);
const markers = L.layerGroup().addTo(map);

function marker(at, className, text, title) {
  const html = Object.assign(document.createElement("span"), { textContent: text });
  const size = className === "cluster" ? 32 : 16;
  return L.marker(at, { title, icon: L.divIcon({ html, className, iconSize: [size, size] }) }).addTo(markers);
}

function popup(group) {
  const list = Object.assign(document.createElement("ul"), { className: "points" });
  list.append(...group.map((point) => point.entry.cloneNode(true)));
  return list;
}

// Each place joins the first group that is near it on the screen. The busiest come first.
function groups() {
  const found = [];
  for (const point of points) {
    const pixel = map.project(point.at);
    const near = found.find(({ centre }) => Math.abs(centre.x - pixel.x) < CELL && Math.abs(centre.y - pixel.y) < CELL / 2);
    if (near) near.members.push(point);
    else found.push({ centre: pixel, members: [point] });
  }
  return found.map(({ members }) => members);
}

function draw() {
  markers.clearLayers();
  for (const group of groups()) {
    const [{ at, entry, name }] = group;
    const bounds = L.latLngBounds(group.map((point) => point.at));
    if (group.length === 1) {
      marker(at, "made" in entry.dataset ? "point made" : "point spoken-of", name, name).bindPopup(() => popup(group));
      continue;
    }
    const cluster = marker(at, "cluster", group.length, holder.dataset.places.replace("%", group.length));
    const zoomIn = () => map.fitBounds(bounds, { padding: [80, 80], maxZoom: map.getZoom() + 4 });
    if (map.getZoom() >= map.getMaxZoom() || bounds.getNorthEast().equals(bounds.getSouthWest())) cluster.bindPopup(() => popup(group), { maxHeight: 240 });
    else cluster.on("click", zoomIn).on("keypress", zoomIn);
  }
}

map.on("zoomend", draw);
map.fitBounds(points.map((point) => point.at), { padding: [50, 50], maxZoom: 6 });
draw();

// A ring that crosses the 180th meridian would be drawn right across the world.
function unwrapped(ring) {
  let last = ring[0][0];
  return ring.map(([east, north]) => [north, (last = east + 360 * Math.round((last - east) / 360))]);
}

const world = await (await fetch(holder.dataset.land)).json();
const land = topojson.feature(world, world.objects.land).features.flatMap((feature) => feature.geometry.coordinates);
const shapes = land.map((polygon) => polygon.map(unwrapped));
const shifted = (by) => shapes.map((polygon) => polygon.map((ring) => ring.map(([north, east]) => [north, east + by])));
for (const by of [-360, 0, 360]) L.polygon(shifted(by), { color: "#b3a98f", weight: 1, fillColor: "#fbf9f4", fillOpacity: 1, interactive: false }).addTo(map);
