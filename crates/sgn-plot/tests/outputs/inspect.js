// Runs in a page that frames the report, and replaces that page with what the browser made of it.
const frame = document.querySelector("iframe");
frame.addEventListener("load", () => {
  const page = frame.contentDocument;
  const all = (selector) => [...page.querySelectorAll(selector)];
  const findings = {
    title: page.title,
    text: page.body.innerText,
    headings: all("h2").map((heading) => heading.innerText),
    rows: all("tr").map((row) => [...row.cells].map((cell) => cell.innerText)),
    pictures: all("img").map((image) => image.naturalWidth),
    scripts: page.scripts.length,
    links: all("[src], [href]").filter((node) => !(node.src ?? node.href).startsWith("data:")).length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  };
  const bytes = new TextEncoder().encode(JSON.stringify(findings));
  document.body.textContent = `FINDINGS ${btoa(String.fromCharCode(...bytes))} `;
});
frame.src = "report.html";
