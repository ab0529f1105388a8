import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import { messageOf, UserError } from '../../errors.js';

/** Names come without their namespace prefix. */
export interface XmlHandlers {
  open?(name: string, attributes: Partial<Record<string, string>>): void;
  text?(text: string): void;
  close?(name: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Parses XML, and yields after each chunk so that the caller can pass on what the handlers gathered. */
export async function* streamXml(
  chunks: AsyncIterable<Buffer>,
  handlers: XmlHandlers,
  source: string,
): AsyncGenerator<void> {
  const parser = new SaxesParser();
  parser.on('opentag', (tag) => handlers.open?.(localName(tag.name), tag.attributes));
  parser.on('text', (text) => handlers.text?.(text));
  parser.on('cdata', (text) => handlers.text?.(text));
  parser.on('closetag', (tag) => handlers.close?.(localName(tag.name)));
  parser.on('error', (error) => {
    throw new UserError(
      'damaged-archive',
      `${source} is a damaged workbook (${messageOf(error)}). Open it in Excel and save it again.`,
    );
  });
  const decoder = new StringDecoder('utf8');
  for await (const chunk of chunks) yield void parser.write(decoder.write(chunk));
  parser.close();
}

export async function readXml(
  chunks: AsyncIterable<Buffer>,
  handlers: XmlHandlers,
  source: string,
): Promise<void> {
  const steps = streamXml(chunks, handlers, source);
  while (!(await steps.next()).done);
}
