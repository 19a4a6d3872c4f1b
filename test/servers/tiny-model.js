// A GGUF file that real model servers run, with no training: its only layer adds nothing, so each token follows from
// the one before by a table. It has a thinking model's chat template, and a tokenizer of bytes and a few words.
const fs = require("node:fs");

const WORDS = "the bench supply drifts when warm".split(" ");
const THOUGHT_TOKENS = 700;
const WIDTH = 768;

const TEMPLATE = `{%- for message in messages %}
{{- '<|im_start|>' + message.role + '\\n' }}
{%- if message.reasoning_content %}{{- '<think>\\n' + message.reasoning_content + '\\n</think>\\n\\n' }}{%- endif %}
{{- message.content + '<|im_end|>\\n' }}
{%- endfor %}
{%- if add_generation_prompt %}
{{- '<|im_start|>assistant\\n' }}
{%- if enable_thinking is defined and enable_thinking is false %}{{- '<think>\\n\\n</think>\\n\\n' }}{%- endif %}
{%- endif %}`;

/** The same template for Ollama. It takes a model for a thinking one by the tags around `.Thinking`. */
const OLLAMA_TEMPLATE = `{{ range .Messages }}<|im_start|>{{ .Role }}
{{ if .Thinking }}<think>{{ .Thinking }}</think>{{ end }}{{ .Content }}<|im_end|>
{{ end }}<|im_start|>assistant
{{ if and .IsThinkSet (not .Think) }}<think>

</think>

{{ end }}`;

const TYPE = { normal: 1, unknown: 2, control: 3, userDefined: 4, byte: 6 };
const thoughts = Array.from({ length: THOUGHT_TOKENS }, (_, at) => `▁hm${at}`);
/** After the prompt's line end it thinks. After the two line ends that close a think block, it answers. */
const SPEECH = ["<0x0A>", "<think>", ...thoughts, "</think>", "\n\n", "Use", "▁1.6", "▁A.", "<|im_end|>"];

function vocabulary() {
  const hex = (byte) => byte.toString(16).toUpperCase().padStart(2, "0");
  // SentencePiece merges pair by pair, so it needs each beginning of a word.
  const pieces = WORDS.flatMap((word) => [...`▁${word}`].map((_, at) => `▁${word}`.slice(0, at + 1)));
  return new Map([
    ["<unk>", TYPE.unknown],
    ...["<s>", "<|im_end|>", "<|im_start|>"].map((token) => [token, TYPE.control]),
    ...Array.from({ length: 256 }, (_, byte) => [`<0x${hex(byte)}>`, TYPE.byte]),
    ...["<think>", "</think>"].map((token) => [token, TYPE.userDefined]),
    ...[...pieces, ...thoughts, "\n\n", "Use", "▁1.6", "▁A."].map((token) => [token, TYPE.normal]),
  ]);
}

const bytesOf = (array) => Buffer.from(array.buffer);
const u32 = (value) => bytesOf(Uint32Array.of(value));
const f32 = (value) => bytesOf(Float32Array.of(value));
const u64 = (value) => bytesOf(BigUint64Array.of(BigInt(value)));
const string = (text) => Buffer.concat([u64(Buffer.byteLength(text)), Buffer.from(text)]);
const VALUE_TYPES = new Map([
  [u32, 4],
  [f32, 6],
  [string, 8],
]);

function metadata(key, write, value, type = VALUE_TYPES.get(write)) {
  const typed = Array.isArray(value)
    ? [u32(9), u32(type), u64(value.length), ...value.map(write)]
    : [u32(type), write(value)];
  return Buffer.concat([string(key), ...typed]);
}

function tensorsOf(tokens) {
  const tensor = (name, shape, value = 0) => ({
    name: `${name}.weight`,
    shape,
    data: new Float32Array(shape.reduce((a, b) => a * b)).fill(value),
  });
  const [input, output] = ["token_embd", "output"].map((name) => tensor(name, [WIDTH, tokens.length]));
  tokens.forEach((token, id) => {
    const place = SPEECH.indexOf(token);
    input.data[id * WIDTH + (place < 0 ? SPEECH.length + (id % 32) : place)] = 1;
    if (place > 0) output.data[id * WIDTH + place - 1] = 4;
  });
  return [
    input,
    output,
    ...["output_norm", "blk.0.attn_norm", "blk.0.ffn_norm"].map((name) => tensor(name, [WIDTH], 1)),
    ...["attn_q", "attn_k", "attn_v", "ffn_gate", "ffn_up"].map((name) => tensor(`blk.0.${name}`, [WIDTH, 64])),
    ...["attn_output", "ffn_down"].map((name) => tensor(`blk.0.${name}`, [64, WIDTH])),
  ];
}

/** Writes the model, which reasons for 700 tokens unless told not to, and then says "Use 1.6 A." */
function writeTinyModel(file) {
  const types = vocabulary();
  const tokens = [...types.keys()];
  const sizes = {
    context_length: 32_768,
    embedding_length: WIDTH,
    block_count: 1,
    feed_forward_length: 64,
    vocab_size: tokens.length,
    "attention.head_count": 1,
    "attention.head_count_kv": 1,
    "attention.key_length": 64,
    "attention.value_length": 64,
    "rope.dimension_count": 64,
  };
  const entries = [
    metadata("general.architecture", string, "llama"),
    metadata("general.name", string, "tiny"),
    metadata("general.file_type", u32, 0),
    ...Object.entries(sizes).map(([key, value]) => metadata(`llama.${key}`, u32, value)),
    metadata("llama.attention.layer_norm_rms_epsilon", f32, 1e-6),
    metadata("tokenizer.ggml.model", string, "llama"),
    metadata("tokenizer.ggml.tokens", string, tokens),
    metadata(
      "tokenizer.ggml.scores",
      f32,
      tokens.map((token) => token.length),
    ),
    metadata("tokenizer.ggml.token_type", u32, [...types.values()], 5),
    metadata("tokenizer.ggml.bos_token_id", u32, 1),
    metadata("tokenizer.ggml.eos_token_id", u32, 2),
    metadata("tokenizer.chat_template", string, TEMPLATE),
  ];
  const tensors = tensorsOf(tokens);
  const parts = [Buffer.from("GGUF"), u32(3), u64(tensors.length), u64(entries.length), ...entries];
  let offset = 0;
  for (const { name, shape, data } of tensors) {
    parts.push(string(name), u32(shape.length), ...shape.map(u64), u32(0), u64(offset));
    offset += data.byteLength;
  }
  const header = Buffer.concat(parts);
  fs.writeFileSync(
    file,
    Buffer.concat([header, Buffer.alloc(-header.length & 31), ...tensors.map(({ data }) => bytesOf(data))]),
  );
}

module.exports = { OLLAMA_TEMPLATE, writeTinyModel };
