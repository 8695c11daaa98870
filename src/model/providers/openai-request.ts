import type {
  ChatCompletionContentPart,
  ChatCompletionCreateParamsStreaming,
  ChatCompletionMessageParam,
} from 'openai/resources/chat/completions';
import type { ReasoningEffort, ResponseFormatJSONSchema } from 'openai/resources/shared';
import type { Attachment, Message, Request } from '../provider.ts';
import type { Connection } from './connection.ts';
import { joined, messageText } from './prompt-text.ts';
import { countOptionals, limitOptionals, type Schema, subschemas } from './schema.ts';

/** The parts of a request that some compatible servers lack. */
export type Feature = 'json_schema' | 'json_object' | 'stream_options' | 'reasoning_effort';

export function bodyOf(
  { model, effort }: Connection,
  request: Request,
  lacking: ReadonlySet<Feature>,
): ChatCompletionCreateParamsStreaming {
  const system = [...request.system];
  if (lacking.has('json_schema')) {
    system.push({ text: `Reply with one JSON object that fits this JSON Schema:\n${JSON.stringify(request.schema)}` });
  }
  const messages = request.messages.map(messageParam);
  if (system.length > 0) messages.unshift({ role: 'system', content: joined(system) });
  const body: ChatCompletionCreateParamsStreaming = { model, messages, stream: true };
  if (!lacking.has('json_schema')) body.response_format = schemaFormat(request.schema);
  else if (!lacking.has('json_object')) body.response_format = { type: 'json_object' };
  if (!lacking.has('stream_options')) body.stream_options = { include_usage: true };
  if (effort && !lacking.has('reasoning_effort')) body.reasoning_effort = effort as ReasoningEffort;
  return body;
}

/** The feature of `body` that a server's complaint is about, if any. */
export function featureBlamed(body: ChatCompletionCreateParamsStreaming, complaint: string): Feature | undefined {
  if (body.stream_options && /stream_options|include_usage/.test(complaint)) return 'stream_options';
  if (body.reasoning_effort && /reasoning.effort|support thinking/i.test(complaint)) return 'reasoning_effort';
  const format = body.response_format?.type;
  const isAboutFormat = /response.format|schema|json.(?:object|mode)|grammar|structured.output/i.test(complaint);
  return format !== 'text' && isAboutFormat ? format : undefined;
}

/** Strict mode allows no optional property, so it is used only where an empty value can stand for each. */
function schemaFormat(original: Schema): ResponseFormatJSONSchema {
  const required = limitOptionals(original, 0);
  const strict = countOptionals(required) === 0;
  const schema = strict ? required : structuredClone(original);
  for (const part of subschemas(schema)) {
    if (part.type === 'object') part.additionalProperties = false;
    if (part.oneOf) part.anyOf = part.oneOf;
    for (const keyword of ['oneOf', '$schema', 'default']) delete part[keyword];
  }
  return { type: 'json_schema', json_schema: { name: 'reply', strict, schema } };
}

function messageParam(message: Message): ChatCompletionMessageParam {
  const text = messageText(message);
  if (message.role === 'assistant' || !message.attachments?.length) return { role: message.role, content: text };
  return { role: 'user', content: [...message.attachments.map(attachmentPart), { type: 'text', text }] };
}

function attachmentPart({ mediaType, bytes }: Attachment): ChatCompletionContentPart {
  const url = `data:${mediaType};base64,${Buffer.from(bytes).toString('base64')}`;
  return mediaType === 'application/pdf'
    ? { type: 'file', file: { filename: 'source.pdf', file_data: url } }
    : { type: 'image_url', image_url: { url } };
}
