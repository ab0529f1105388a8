// The part of onnx.proto that the export needs. The numbers in the write calls are its field numbers.
import { PbfWriter } from 'pbf';
import { ELEMENT_TYPES, type ElementType } from './element-types.js';

export type Tensor = { dims: number[] } & (
  { type: 'double' | 'int64' | 'bool'; values: number[] } | { type: 'string'; values: string[] }
);

export type Attribute =
  { int: number } | { string: string } | { tensor: Tensor } | { ints: number[] } | { strings: string[] };

export interface Node {
  op: string;
  domain: string;
  inputs: string[];
  output: string;
  attributes: Record<string, Attribute>;
}

/** An input or output of the graph, of shape rows x width. */
export interface Port {
  name: string;
  type: ElementType;
  width: number;
  doc: string;
}

export interface OnnxModel {
  name: string;
  producerVersion: string;
  /** The version of each domain's operator set. */
  opsets: Record<string, number>;
  metadata: Record<string, string>;
  inputs: Port[];
  outputs: Port[];
  constants: Map<string, Tensor>;
  nodes: Node[];
}

const IR_VERSION = 8;
/** AttributeProto.AttributeType */
const ATTRIBUTE_TYPES = { int: 2, string: 3, tensor: 4, ints: 7, strings: 8 };

class Writer extends PbfWriter {
  nested(field: number, write: () => void): void {
    this.writeMessage(field, write, null);
  }
}

export function encodeModel(model: OnnxModel): Uint8Array {
  const out = new Writer();
  out.writeVarintField(1, IR_VERSION);
  out.writeStringField(2, 'fanfold');
  out.writeStringField(3, model.producerVersion);
  out.nested(7, () => writeGraph(out, model));
  for (const [domain, version] of Object.entries(model.opsets)) {
    out.nested(8, () => {
      out.writeStringField(1, domain);
      out.writeVarintField(2, version);
    });
  }
  for (const [key, value] of Object.entries(model.metadata)) {
    out.nested(14, () => {
      out.writeStringField(1, key);
      out.writeStringField(2, value);
    });
  }
  return out.finish();
}

function writeGraph(out: Writer, { name, nodes, constants, inputs, outputs }: OnnxModel): void {
  for (const node of nodes) out.nested(1, () => writeNode(out, node));
  out.writeStringField(2, name);
  for (const [constant, tensor] of constants) {
    out.nested(5, () => {
      writeTensor(out, tensor);
      out.writeStringField(8, constant);
    });
  }
  for (const port of inputs) out.nested(11, () => writePort(out, port));
  for (const port of outputs) out.nested(12, () => writePort(out, port));
}

function writeNode(out: Writer, { op, domain, inputs, output, attributes }: Node): void {
  for (const input of inputs) out.writeStringField(1, input);
  out.writeStringField(2, output);
  out.writeStringField(3, output);
  out.writeStringField(4, op);
  for (const [name, attribute] of Object.entries(attributes)) {
    out.nested(5, () => writeAttribute(out, name, attribute));
  }
  out.writeStringField(7, domain);
}

function writeAttribute(out: Writer, name: string, attribute: Attribute): void {
  out.writeStringField(1, name);
  if ('int' in attribute) out.writeVarintField(3, attribute.int);
  else if ('string' in attribute) out.writeStringField(4, attribute.string);
  else if ('tensor' in attribute) out.nested(5, () => writeTensor(out, attribute.tensor));
  else if ('ints' in attribute) out.writePackedVarint(8, attribute.ints);
  else for (const text of attribute.strings) out.writeStringField(9, text);
  out.writeVarintField(20, ATTRIBUTE_TYPES[Object.keys(attribute)[0] as keyof typeof ATTRIBUTE_TYPES]);
}

function writeTensor(out: Writer, tensor: Tensor): void {
  out.writePackedVarint(1, tensor.dims);
  out.writeVarintField(2, ELEMENT_TYPES[tensor.type]);
  if (tensor.type === 'string') for (const text of tensor.values) out.writeStringField(6, text);
  else if (tensor.type === 'double') out.writePackedDouble(10, tensor.values);
  else out.writePackedVarint(tensor.type === 'int64' ? 7 : 5, tensor.values);
}

function writePort(out: Writer, { name, type, width, doc }: Port): void {
  const writeShape = (): void => {
    out.nested(1, () => out.writeStringField(2, 'rows'));
    out.nested(1, () => out.writeVarintField(1, width));
  };
  const writeTensorType = (): void => {
    out.writeVarintField(1, ELEMENT_TYPES[type]);
    out.nested(2, writeShape);
  };
  out.writeStringField(1, name);
  out.nested(2, () => out.nested(1, writeTensorType));
  out.writeStringField(3, doc);
}
