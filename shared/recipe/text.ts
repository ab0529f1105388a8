/** A recipe as editors save it: UTF-8, UTF-16 with a byte-order mark, or else the Western code page of Windows. */
export function decodeRecipe(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (first === 0xfe && second === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Streaming avoids a shortcut in some Node versions that decodes it as Latin-1.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}
