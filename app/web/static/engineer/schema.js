// What the API says of its requests.

/** @import {Field, Schema} from "./types" */

import { read } from "../shell/api.js";

/** @type {{paths: Record<string, any>, components: {schemas: Record<string, Schema>}}} */
let api;

/** @type {(schema?: Schema) => Schema} */
export const resolved = (schema = {}) => ({
  ...api.components.schemas[schema.$ref?.split("/").pop() ?? ""],
  ...schema,
});

/** @param {string} route */
export async function requestSchema(route) {
  api ??= await read("openapi.json");
  const [body] = Object.values(api.paths[`/${route}`]?.post.requestBody.content ?? {});
  return resolved(body?.schema);
}

/** @type {(field: Field, parent: Schema) => Schema} */
export const schemaOf = (field, parent) => field.schema ?? resolved(parent.properties?.[field.key]);

/** @type {(field: Field, parent: Schema) => boolean} */
export const isRequired = (field, parent) =>
  field.required ?? !!parent.required?.includes(field.key);
