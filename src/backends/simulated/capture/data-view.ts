import { type Callee, functionsOf, type Model, plain, wholeNumber } from './model.js';
import { dataViewPort } from './view.js';

export const DATA_VIEW_MODELS = functionsOf(DataView.prototype).map((accessor): [Callee, Model] => {
  const size = Number(/\d+/.exec(accessor.name)) / 8;
  const isWrite = accessor.name.startsWith('set');
  const model: Model = (call) => {
    const result = plain(call);
    dataViewPort(call.receiver)?.accessBytes(wholeNumber(call.args[0]), size, isWrite, call.site, false);
    return result;
  };
  return [accessor, model];
});
