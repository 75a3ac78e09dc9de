// Each message names a method of the conference and its arguments, and gets one reply.
import init, { Conference } from "./pkg/browser.js";

const conference = init().then(() => new Conference());

onmessage = async ({ data: [method, ...args] }) => {
  try {
    postMessage({ result: (await conference)[method](...args) });
  } catch (error) {
    postMessage({ error: error.message });
  }
};
