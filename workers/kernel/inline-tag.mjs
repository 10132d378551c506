// Makes an `@inline` tag in a function's doc comment act as AssemblyScript's decorator. A decorator on a function is
// not TypeScript, so the linter could not read the kernel; and V8 in Node 20 inlines no WebAssembly by itself.

import { Node, NodeKind } from 'assemblyscript';
import { Transform } from 'assemblyscript/transform';

const ENDS_IN_TAG = /@inline\s*\*\/\s*$/;

export default class InlineTag extends Transform {
  afterParse(parser) {
    for (const source of parser.sources.filter(({ isLibrary }) => !isLibrary)) {
      for (const statement of source.statements.filter(({ kind }) => kind === NodeKind.FunctionDeclaration)) {
        const { range } = statement;
        if (!ENDS_IN_TAG.test(source.text.slice(0, range.start))) continue;
        statement.decorators = [Node.createDecorator(Node.createIdentifierExpression('inline', range), null, range)];
      }
    }
  }
}
