// Finds the parts of index.html, and fails the build if one is gone.

export function find(html: string, pattern: RegExp): string {
  const found = pattern.exec(html)?.[0];
  if (!found) throw new Error(`index.html has nothing that matches ${pattern}`);
  return found;
}

export function replaceOne(html: string, pattern: RegExp, text: string): string {
  return html.replace(find(html, pattern), () => text);
}
