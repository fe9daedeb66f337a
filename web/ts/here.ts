// Where the page is. The site's policy lets no frame load an address, so Share's preview of an
// embed is a frame with none, whose element says which it stands for.

export const PREVIEW_NAME = "txlab-preview";

/** The frame that this page is in, if it is a preview. */
export function previewFrame(): HTMLElement | undefined {
  if (window.name !== PREVIEW_NAME) return undefined;
  return (frameElement as HTMLElement | null) ?? undefined;
}

export function here(): URL {
  return new URL(previewFrame()?.dataset.address ?? location.href);
}
