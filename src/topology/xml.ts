import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { UsageError } from '../support/errors.js';
import { lineError } from '../support/text.js';

export interface XmlElement {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly XmlElement[];
  readonly text: string;
  /** Where the start tag begins in the parsed text. */
  readonly offset: number;
}

/** The parser's ordered form: the tag names the children, beside the attributes and a record of the position. */
type Parsed = Record<string | symbol, unknown>;
const ATTRIBUTES = ':@';
const TEXT = '#text';
const POSITION = XMLParser.getMetaDataSymbol() as unknown as symbol;

/** The top-level elements of `text`, which begins on line `firstLine` of the file. Entities are left as they are. */
export function parseXml(text: string, name: string, firstLine: number): XmlElement[] {
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    // Tags that are still open at the end are blamed on line 1.
    if (/^(Unclosed tag|Invalid '\[)/.test(verdict.err.msg)) {
      throw lineError(
        name,
        firstLine + text.trimEnd().split('\n').length - 1,
        'the XML ends early; is the file cut off?',
      );
    }
    throw lineError(name, firstLine + verdict.err.line - 1, `not valid XML: ${verdict.err.msg}`);
  }
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
    processEntities: false,
    captureMetaData: true,
  });
  try {
    return elements(parser.parse(text));
  } catch (error) {
    throw new UsageError(`${name}: not valid XML: ${(error as Error).message}`);
  }
}

function elements(parsed: readonly Parsed[]): XmlElement[] {
  return parsed.flatMap((node) => {
    const tag = Object.keys(node).find((key) => key !== ATTRIBUTES);
    if (tag === undefined || tag === TEXT) return [];
    const content = node[tag] as Parsed[];
    return {
      tag,
      attributes: (node[ATTRIBUTES] ?? {}) as XmlElement['attributes'],
      children: elements(content),
      text: content.map((child) => child[TEXT] ?? '').join(' '),
      offset: (node[POSITION] as { startIndex?: number } | undefined)?.startIndex ?? 0,
    };
  });
}
