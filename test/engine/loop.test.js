import { expect, test } from "vitest";
import { column, csv, numbers, scale, toyProject, withStatus } from "./support.js";

/** Each pass doubles the values and drops those of 20 or more; `signal` is ten times the values. */
const pipeline = (changes = {}) => ({
  apxtal: 1,
  params: { levels: { default: 2 } },
  steps: {
    first: numbers({ values: [1, 6] }),
    scan: {
      loop: {
        start: { values: "first" },
        steps: {
          signal: scale("loop.values", { by: 10 }),
          finer: scale("signal", { by: 0.2, below: 20 }),
        },
        next: { values: "finer" },
        collect: "signal",
        max: "${{ params.levels }}",
        ...changes,
      },
    },
    table: csv("scan"),
  },
});

const XML = `<pipeline apxtal="1">
  <steps>
    <step id="first" uses="./numbers.mjs"><with values="1, 6"/></step>
    <step id="scan">
      <loop collect="signal" max="2">
        <start values="first"/>
        <steps>
          <step id="signal" uses="./scale.mjs"><in table="loop.values"/><with by="10"/></step>
          <step id="finer" uses="./scale.mjs"><in table="signal"/><with by="0.2" below="20"/></step>
        </steps>
        <next values="finer"/>
      </loop>
    </step>
    <step id="table" uses="export"><in table="scan"/><with file="n.csv"/></step>
  </steps>
</pipeline>`;

test("a loop joins its passes, and raising max computes only the new level", () => {
  const own = toyProject({ "p.yaml": pipeline(), "p.xml": XML });
  const single = own.run("p.yaml", "--set", "levels=0");
  expect(Object.keys(single.statuses)).toEqual(["first", "scan/0/signal", "scan", "table"]);
  expect(column(own)).toEqual([10, 60]);

  own.run("p.yaml", "--set", "levels=1");
  const { run, stdout } = own.run("p.yaml");
  expect(withStatus(run, "ran")).toEqual(["scan/1/finer", "scan/2/signal", "scan", "table"]);
  expect(column(own)).toEqual([10, 60, 20, 120, 40]);
  expect(stdout.match(/The total.*/g)).toEqual(["The total is 250."]);

  expect(new Set(Object.values(own.run("p.xml").statuses))).toEqual(new Set(["cached"]));
});

test("a loop ends when nothing is left for the next pass", () => {
  const own = toyProject({ "p.yaml": pipeline({ max: 50 }) });
  const { run } = own.run("p.yaml");
  expect(run.steps.at(-3).id).toBe("scan/4/finer");
  expect(column(own)).toEqual([10, 60, 20, 120, 40, 80, 160]);
});

test("--until and --force reach into a loop", () => {
  const own = toyProject({ "p.yaml": pipeline() });
  const ran = (...args) => withStatus(own.run("p.yaml", ...args).run, "ran");
  expect(ran("--until", "scan/0/finer")).toEqual([
    "first",
    "scan/0/signal",
    "scan/0/finer",
    "scan",
  ]);
  expect(ran("--until", "scan/1")).toEqual(["scan/1/signal", "scan"]);
  ran();
  expect(ran("--force", "scan/finer", "--force", "scan/2")).toEqual([
    "scan/0/finer",
    "scan/1/finer",
    "scan/2/signal",
  ]);
  expect(own.refuses("run", "p.yaml", "--until", "scan/3")).toContain('no step "scan/3"');
});

test("a failed pass leaves the loop without a result", () => {
  const steps = { signal: scale("loop.values"), finer: scale("signal", { by: 13 }) };
  const own = toyProject({ "p.yaml": pipeline({ steps }) });
  expect(own.cli("run", "p.yaml", "--out", "out", "--keep-going").status).toBe(1);
  const run = own.json("out/run.json");
  expect(withStatus(run, "failed")).toEqual(["scan/0/finer"]);
  expect(withStatus(run, "skipped")).toEqual(["scan", "table"]);
});

test("the faults of a loop are found before it runs", () => {
  const steps = {
    signal: scale("loop.value"),
    finer: scale("signl"),
    edge: { uses: "surface", in: { atoms: "loop.values" } },
    file: csv("signal"),
  };
  const own = toyProject({
    "p.yaml": pipeline({ steps }),
    "q.yaml": pipeline({ collect: "first" }),
  });
  const message = own.refuses("run", "p.yaml");
  expect(message).toContain('no variable for "loop.value". Did you mean "loop.values"?');
  expect(message).toContain('no step "signl". Did you mean "signal"?');
  expect(message).toContain('takes atoms, but step "first" gives table');
  expect(message).toContain('takes atoms, but step "finer" gives table');
  expect(message).toContain('step "file" writes a file');
  expect(own.refuses("run", "q.yaml")).toContain('the loop has no step "first"');
  expect(own.refuses("run", "p.yaml", "--set", "levels=-1")).toContain("must be at least 0");
});
