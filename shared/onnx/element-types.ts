// Apart from the writer, so that a model's kind can hold its ONNX form and scoring need not load the writer.

/** TensorProto.DataType */
export const ELEMENT_TYPES = { float: 1, int64: 7, string: 8, bool: 9, double: 11 } as const;
export type ElementType = keyof typeof ELEMENT_TYPES;
