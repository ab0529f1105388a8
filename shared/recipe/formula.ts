import { suggest, UserError } from '../errors.js';

type Operator = '+' | '-' | ':' | '*';

export type FormulaNode =
  | { type: 'column'; name: string }
  /** `.`: every column but the target. */
  | { type: 'rest' }
  /** `1` or `0`. */
  | { type: 'intercept'; present: boolean }
  /** `operators[i]` stands before `operands[i]`. The first of a sum may be a minus. */
  | { type: 'sum' | 'product'; operators: Operator[]; operands: FormulaNode[] };

export interface Formula {
  target: string;
  predictors: FormulaNode;
}

export interface ExpandedFormula {
  /** Each term is the columns that it multiplies. Terms of fewer columns come first, as in R. */
  terms: string[][];
  intercept: boolean;
}

const MAX_LENGTH = 100_000;
const MAX_NESTING = 32;
const MAX_TERMS = 10_000;

interface Token {
  kind: 'name' | 'symbol' | 'end';
  text: string;
  position: number;
}

/** Parses an R formula: `target ~ terms`, with `+ - . : * 0 1`, parentheses and backquoted names. */
export function parseFormula(text: string): Formula {
  if (text.length > MAX_LENGTH) {
    throw invalid(`is longer than ${MAX_LENGTH} characters. Use "." for all the other columns.`);
  }
  return new Parser(tokenize(text)).formula();
}

function invalid(problem: string): UserError {
  return new UserError('invalid-formula', `The formula ${problem}`);
}

function tokenize(text: string): Token[] {
  // Inside backquotes, a backslash escapes the next character.
  const pattern = /`((?:[^`\\]|\\.)+)`|([\p{L}\p{M}\p{N}_.]+)|\S/gsu;
  const tokens = [...text.matchAll(pattern)].map(({ 0: whole, 1: quoted, 2: word, index }): Token => {
    if (quoted) return { kind: 'name', text: quoted.replace(/\\(.)/gsu, '$1'), position: index };
    const isName = word !== undefined && !/^[\d.]+$/.test(word);
    return { kind: isName ? 'name' : 'symbol', text: whole, position: index };
  });
  return [...tokens, { kind: 'end', text: '', position: text.length }];
}

/** Recursive descent. `:` binds tighter than `*`, and `*` tighter than `+` and `-`. */
class Parser {
  private next = 0;
  private nesting = 0;

  constructor(private readonly tokens: Token[]) {}

  formula(): Formula {
    const target = this.name() ?? this.fail('the target column');
    if (!this.take('~')) this.fail('"~"');
    const predictors = this.sum();
    if (this.tokens[this.next].kind !== 'end') this.fail('"+", "-", ":" or "*"');
    return { target, predictors };
  }

  private sum(): FormulaNode {
    const first = this.take('+', '-') ?? '+';
    const interaction = (): FormulaNode => this.chain('product', ':', [':'], () => this.atom());
    return this.chain('sum', first, ['+', '-'], () => this.chain('product', '*', ['*'], interaction));
  }

  private chain(
    type: 'sum' | 'product',
    first: Operator,
    joins: Operator[],
    operand: () => FormulaNode,
  ): FormulaNode {
    const operators: Operator[] = [];
    const operands: FormulaNode[] = [];
    for (let operator: Operator | undefined = first; operator; operator = this.take(...joins)) {
      operators.push(operator);
      operands.push(operand());
    }
    return operands.length === 1 && first !== '-' ? operands[0] : { type, operators, operands };
  }

  private atom(): FormulaNode {
    const name = this.name();
    if (name !== undefined) return { type: 'column', name };
    const symbol = this.take('.', '0', '1', '(') ?? this.fail('a column');
    if (symbol === '.') return { type: 'rest' };
    if (symbol !== '(') return { type: 'intercept', present: symbol === '1' };

    if (++this.nesting > MAX_NESTING)
      throw invalid(`nests more than ${MAX_NESTING} parentheses. Flatten it.`);
    const inner = this.sum();
    if (!this.take(')')) this.fail('")"');
    this.nesting--;
    return inner;
  }

  private name(): string | undefined {
    if (this.tokens[this.next].kind !== 'name') return undefined;
    const { text } = this.tokens[this.next++];
    if (!this.take('(')) return text;
    throw invalid(
      `calls ${JSON.stringify(text)}, but cannot hold functions. Compute the column under "derive".`,
    );
  }

  private take<Text extends string>(...symbols: Text[]): Text | undefined {
    const { kind, text } = this.tokens[this.next];
    const symbol = kind === 'symbol' ? symbols.find((candidate) => candidate === text) : undefined;
    if (symbol) this.next++;
    return symbol;
  }

  private fail(expected: string): never {
    const { kind, text, position } = this.tokens[this.next];
    const found = kind === 'end' ? 'ends' : `has ${JSON.stringify(text)} at character ${position + 1}`;
    throw invalid(`${found} where ${expected} should be. Write it like: y ~ a + b:c + \`odd name\``);
  }
}

/** Terms by a key that ignores the order of their columns, and what was last said about the intercept. */
interface TermSet {
  terms: Map<string, string[]>;
  intercept?: boolean;
}

/** Resolves a formula's names against `columns`, whatever their letter case, and multiplies its terms out. */
export function expandFormula(formula: Formula, columns: string[]): ExpandedFormula {
  const target = resolveColumn(formula.target, columns);
  const expand = (node: FormulaNode): TermSet => {
    switch (node.type) {
      case 'column':
        return termSet([[resolveColumn(node.name, columns)]]);
      case 'rest':
        return termSet(columns.filter((column) => column !== target).map((column) => [column]));
      case 'intercept':
        return { terms: new Map(), intercept: node.present };
      case 'sum':
        return node.operands.reduce((sum, next, i) => add(sum, node.operators[i], expand(next)), termSet([]));
      case 'product':
        return node.operands
          .map(expand)
          .reduce((product, next, i) => multiply(product, node.operators[i], next));
    }
  };
  const { terms, intercept = true } = expand(formula.predictors);
  const ordered = [...terms.values()].sort((a, b) => a.length - b.length);
  if (ordered.some((term) => term.includes(target))) {
    throw invalid(`has its target ${JSON.stringify(target)} on both sides. Remove it from the right.`);
  }
  return { terms: ordered, intercept };
}

function resolveColumn(name: string, columns: string[]): string {
  if (columns.includes(name)) return name;
  const match = columns.find((column) => column.toLowerCase() === name.toLowerCase());
  if (match !== undefined) return match;
  const message = `The formula names ${JSON.stringify(name)}, which is not a column. ${suggest(name, columns)}`;
  throw new UserError('unknown-column', message.trim());
}

function termSet(terms: string[][]): TermSet {
  const set: TermSet = { terms: new Map() };
  for (const term of terms) {
    const key = JSON.stringify(term.toSorted());
    if (!set.terms.has(key)) set.terms.set(key, term);
  }
  return set;
}

/** Changes `left`. */
function add(left: TermSet, operator: Operator, right: TermSet): TermSet {
  const removes = operator === '-';
  for (const [key, term] of right.terms) {
    if (removes) left.terms.delete(key);
    else if (!left.terms.has(key)) left.terms.set(key, term);
  }
  if (right.intercept !== undefined) left.intercept = right.intercept !== removes;
  checkTermCount(left.terms.size);
  return left;
}

/** a:b pairs every term of a with every term of b, and a*b is a + b + a:b. */
function multiply(left: TermSet, operator: Operator, right: TermSet): TermSet {
  if (left.intercept !== undefined || right.intercept !== undefined) {
    throw invalid(`has 0 or 1 beside "${operator}". Add it on its own, like: y ~ a${operator}b + 0`);
  }
  checkTermCount(left.terms.size * right.terms.size);
  const pairs = termSet(
    [...left.terms.values()].flatMap((a) => [...right.terms.values()].map((b) => [...new Set([...a, ...b])])),
  );
  return operator === ':' ? pairs : add(add(left, '+', right), '+', pairs);
}

function checkTermCount(count: number): void {
  if (count > MAX_TERMS) throw invalid(`expands to more than ${MAX_TERMS} terms. Use fewer interactions.`);
}
