import { expect, it } from "vitest";
import { readText } from "../../src/base/text.js";
import { project } from "../support/cli.js";

const TEXT = "a: 4 Å\nb: 5 µm\n";

it.each([
  ["UTF-8 with a mark and old Mac line ends", Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r")}`)],
  ["UTF-16 with no mark", Buffer.from(TEXT, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
  ["Windows-1252", Buffer.from(TEXT, "latin1")],
  [
    "UTF-8 with a line of Windows-1252",
    Buffer.concat([Buffer.from("a: 4 Å\n"), Buffer.from("b: 5 µm\n", "latin1")]),
  ],
])("text is read from %s", (_, bytes) => {
  expect(readText(project({ "a.txt": bytes }).path("a.txt"), "text", 1000).text).toBe(TEXT);
});
