/** A compiler hook. Node 20 inlines no WebAssembly calls, so the kernels' helpers are inlined at build time. */

import { Transform } from "assemblyscript/transform";

export default class Inline extends Transform {
  afterCompile() {
    this.binaryen.setAlwaysInlineMaxSize(250);
  }
}
