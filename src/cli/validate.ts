import { counted, listed } from "../base/words.js";
import { graphOf, type PipelineFlags } from "./arguments.js";
import { print } from "./print.js";

export async function validate(pipeline: string, flags: PipelineFlags): Promise<void> {
  const { nodes, missing } = await graphOf(pipeline, flags);
  print([`${pipeline} is valid: ${counted(nodes.length, "step")}.`]);
  if (missing.length > 0) {
    const names = listed(missing.map(({ name }) => name));
    print([`To run, it needs --set for ${names}; the settings that use them are not checked yet.`]);
  }
}
