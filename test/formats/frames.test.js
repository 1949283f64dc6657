import { describe, expect, it } from "vitest";
import { python } from "../support/available.js";
import { project } from "../support/cli.js";
import {
  dumpFrame,
  dumpText,
  ELEMENTS,
  expectIons,
  IONS,
  read,
  readPath,
  withoutMasses,
  xyzText,
} from "./support.js";

const PLACES = withoutMasses(IONS);
const XYZ = xyzText(IONS, ELEMENTS);
const PLAIN = XYZ.replace(/Lattice.*/, "4 atoms of Al and Sc");

describe("XYZ", () => {
  it.each([
    ["a.extxyz", XYZ],
    ["extended.txt", XYZ],
    ["plain.XYZ", PLAIN],
    ["plain.txt", PLAIN],
    ["blank-comment.xyz", XYZ.replace(/Lattice.*/, "")],
    ["numeric-comment.xyz", XYZ.replace(/Lattice.*/, "20.0 20.0 20.0 90")],
    ["double-spaced.xyz", XYZ.replaceAll("\n", "\r\n\r\n")],
    ["titled.xyz", `My model\n${PLAIN}`],
    ["commas.xyz", XYZ.replaceAll(".", ",")],
    ["utf16.xyz", Buffer.from(XYZ, "utf16le")],
    ["forces.xyz", PLAIN.replace(/^[AS].*/gm, "$& 0.1 0.2 0.3")],
    [
      "reordered.xyz",
      XYZ.replace(
        "Properties=species:S:1:pos:R:3",
        'properties="id:I:1:vel:R:3:pos:R:3:Z:I:1"',
      ).replace(
        /^(Al|Sc) (.*)/gm,
        (_, name, place) => `7 1 2 3 ${place} ${{ Al: 13, Sc: 21 }[name]}`,
      ),
    ],
  ])("%s is read in ångström", async (name, content) => {
    const { ions, names, format, warnings } = await read(name, content);
    expectIons(ions, PLACES);
    expect([names, format, warnings]).toEqual([ELEMENTS, "xyz", []]);
  });

  it("is read as ASE writes it", async (context) => {
    const path = project().path("ase.xyz");
    const script = `import sys, json, ase.build, ase.io
atoms = ase.build.bulk("NaCl", "rocksalt", a=5.64) * (2, 1, 1)
atoms.rattle(0.1, seed=1); atoms.set_masses(atoms.get_masses()); atoms.info["note"] = "a b=c"
ase.io.write(sys.argv[1], atoms, format="extxyz")
print(json.dumps([(atoms.positions / 10).tolist(), atoms.get_chemical_symbols()]))`;
    const [places, symbols] = python(context, "ase", script, path);
    const { ions, names } = await readPath(path);
    expectIons(ions, withoutMasses(places));
    expect(names).toEqual(symbols);
  });

  it.each([
    [XYZ.replace("4", "5"), /a\.xyz:1:1: 5 atoms are announced, but only 4 follow/],
    [XYZ.replace("4", "3"), /a\.xyz:6:1: 3 atoms are announced on line 1, but more lines/],
    [XYZ.replace("pos:R:3", "pos:R:3:q:R:1"), /:3:1: this row has 4 values.*5 columns/],
    [XYZ.replace("pos:R", "vel:R"), /include no pos:R:3/],
    [XYZ.replace("pos:R:3", "pos:R"), /"pos:R" should be a property/],
    ["2\n\n0 0 0 27\n1.5 2.5 3.5 27\n", /:4:1: column 1 should name the atom, but holds "1\.5"/],
  ])("is refused at the fault, case %#", (text, message) =>
    expect(read("a.xyz", text)).rejects.toThrow(message),
  );
});

describe("a LAMMPS dump", () => {
  it.each(["a.dump", "a.lammpstrj", "dump.1000", "a.txt"])(
    "%s is read in ångström",
    async (name) => {
      const { ions, names, format } = await read(name, dumpText(IONS, [1, 2, 1, 1]));
      expectIons(ions, PLACES);
      expect([names, format]).toEqual([["1", "2", "1", "1"], "lammps"]);
    },
  );

  // The tilted box has the origin (10, 20, 30) and the edges (40, 0, 0), (−8, 50, 0) and (4, −6, 60).
  const TILTED = "xy xz yz pp pp pp\n2 54 -8\n14 70 4\n30 90 -6";
  const GENERAL = "abc origin pp pp pp\n40 0 0 10\n-8 50 0 20\n4 -6 60 30";
  it.each([
    ["scaled", "xs ys zs", [0.5, 0.25, 1], "pp pp pp\n10 50\n20 70\n30 90", [3, 3.25, 9]],
    ["scaled in a tilted box", "xs ys zs", [0.5, 0.25, 1], TILTED, [3.2, 2.65, 9]],
    ["scaled in a general box", "xs ys zs", [0.5, 0.25, 1], GENERAL, [3.2, 2.65, 9]],
    ["scaled and unwrapped", "xsu ysu zsu", [1.5, 0, -1], TILTED, [6.6, 2.6, -3]],
    ["unwrapped", "zu yu xu", [1, 2, 300], TILTED, [30, 0.2, 0.1]],
    [
      "wrapped, where both are given",
      "xu yu zu x y z",
      [9, 9, 9, 1, 2, 3],
      TILTED,
      [0.1, 0.2, 0.3],
    ],
  ])("may be %s", async (_, columns, row, box, place) => {
    expectIons((await read("a.dump", dumpFrame(columns, [row], box))).ions, [[...place, NaN]]);
  });

  it("gives elements if it has them, and otherwise masses", async () => {
    const named = await read(
      "a.dump",
      dumpFrame("type mass element x y z", [[1, 27, "Al", 1, 2, 3]]),
    );
    expect([named.names, named.hasMasses]).toEqual([["Al"], false]);
    expect(
      (await read("a.dump", dumpFrame("type mass x y z", [[1, 27, 1, 2, 3]]))).ions[0][3],
    ).toBe(27);
  });

  it("follows the units that its first frame states", async () => {
    const frame = dumpFrame("x y z", [[1, 2, 3]]);
    const text = (style) => `ITEM: UNITS\n${style}\nITEM: TIME\n0.5\n${frame}${frame}`;
    expectIons((await read("a.dump", text("nano"), { frame: 2 })).ions, [[1, 2, 3, NaN]]);
    await expect(read("a.dump", text("lj"))).rejects.toThrow(/:2:1: the units "lj" have no known/);
  });

  it.each([
    [dumpFrame("id vx vy vz", [[1, 1, 2, 3]]), /:9:1: the columns must include x y z/],
    [dumpFrame("x y z", [[1, 2, 3]], "xy xz yz\n0 1\n0 1\n0 1"), /:6:1: .* must hold 3 numbers/],
    ["A data file\n4 atoms\n", /not a LAMMPS dump/],
    [dumpText(IONS, ELEMENTS).slice(0, 50), /truncated/],
    [dumpText(IONS, ELEMENTS).replace(/4 Al.*\n/, ""), /4 atoms are announced, but only 3 follow/],
  ])("is refused at the fault, case %#", (text, message) =>
    expect(read("a.dump", text)).rejects.toThrow(message),
  );
});

it.each([
  ["a.xyz", xyzText],
  ["a.dump", dumpText],
])(
  "of the frames in %s, the first is read with a warning, or else the one chosen",
  async (name, write) => {
    const text = [IONS.slice(0, 1), IONS.slice(1, 3), IONS.slice(3)]
      .map((own) => write(own, ELEMENTS))
      .join("");
    const first = await read(name, text);
    expectIons(first.ions, PLACES.slice(0, 1));
    expect(first.warnings).toEqual([expect.stringContaining("several frames")]);
    const second = await read(name, text, { frame: 2 });
    expectIons(second.ions, PLACES.slice(1, 3));
    expect(second.warnings).toEqual([]);
    expectIons((await read(name, text, { frame: -1 })).ions, PLACES.slice(3));
    for (const frame of [4, -4])
      await expect(read(name, text, { frame })).rejects.toThrow(
        /no frame -?4: the file holds 3 frames/,
      );
  },
);
