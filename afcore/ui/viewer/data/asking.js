// How every component asks one of afcore's routes; see frame/routing.py.

export const LOST = "The connection to afcore is lost.";
export const NO_ROUTES =
  "afcore's own routes do not answer. Start it with “afcore dashboard” or “streamlit run app.py”, " +
  "and let any proxy pass on every path.";

/** The browser's secret (frame/visitor.js) goes in a header too, since some proxies drop cookies. */
function visitorHeaders() {
  const secret = globalThis.document?.cookie.match(/(?:^|; )afcore_visitor=([0-9a-f]{32})/)?.[1];
  return secret ? { "Afcore-Visitor": secret } : undefined;
}

/**
 * Fails with a sentence for the user, which is LOST if no answer came.
 * @param {string} address
 * @param {object} [body] To post.
 */
export async function ask(address, body) {
  const sent = body && { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(address, { headers: visitorHeaders(), ...sent }).catch(() => null);
  if (!response || [502, 503, 504].includes(response.status)) throw new Error(LOST);
  // Without our routes, Streamlit or a proxy answers with a page of its own.
  const isPage = response.headers.get("Content-Type")?.includes("html") || response.status === 405;
  if (isPage) throw new Error(NO_ROUTES);
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @type {(error: unknown) => string} What is not our own sentence is an answer that broke off. */
export const faultOf = (error) =>
  error instanceof Error && error.constructor === Error ? error.message : LOST;
