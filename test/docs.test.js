import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { project, ROOT } from "./support/cli.js";

const pages = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => join("docs", name))];
const matches = (pattern) =>
  pages.flatMap((page) =>
    [...readFileSync(join(ROOT, page), "utf8").matchAll(pattern)].map(([, found]) => [page, found]),
  );

it.each(matches(/```yaml\r?\n(apxtal: 1[^`]*)```/g))("a pipeline in %s is valid", (_, text) => {
  expect(project({ "p.yaml": text }).cli("validate", "p.yaml")).toMatchObject({
    status: 0,
    stderr: "",
  });
});

it("the manual's links lead somewhere", () => {
  const links = matches(/\]\(([^)#:]+)[^)]*\)/g);
  expect(links.length).toBeGreaterThan(20);
  expect(links.filter(([page, target]) => !existsSync(join(ROOT, dirname(page), target)))).toEqual(
    [],
  );
});
