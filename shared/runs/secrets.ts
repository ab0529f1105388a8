const SECRET_VALUE = /(\bsig|[?&]code|AccountKey|SharedAccessSignature)(=|%3D)[^\s&;"']+/gi;

/** Blanks signatures and keys in a message that may quote a URL or a connection string. */
export function redactSecrets(text: string): string {
  return text.replace(SECRET_VALUE, '$1$2[hidden]');
}
