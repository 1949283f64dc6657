/** The JSON that a report carries: its `content` or its `ending`. */
export function dataOf(html, id) {
  return JSON.parse(new RegExp(`id="${id}">([^<]*)</script>`).exec(html)[1]);
}
