// A browser's microphone.

// Processing that is meant for calls distorts speech, and a device would not have it.
const RAW = {
  channelCount: 1,
  echoCancellation: false,
  noiseSuppression: false,
  autoGainControl: false,
};

export async function openMicrophone(onSamples, onEnded) {
  if (!navigator.mediaDevices) throw new Error("a microphone needs HTTPS or localhost");
  const stream = await navigator.mediaDevices.getUserMedia({ audio: RAW });
  const context = new AudioContext();
  let isOpen = true;
  const close = () => {
    if (!isOpen) return;
    isOpen = false;
    for (const track of stream.getTracks()) track.stop();
    context.close();
  };
  try {
    await context.audioWorklet.addModule(new URL("./capture.mjs", import.meta.url));
    const mono = { numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit" };
    const capture = new AudioWorkletNode(context, "edge-asr-capture", mono);
    capture.port.onmessage = ({ data }) => isOpen && onSamples(data, context.sampleRate);
    context.createMediaStreamSource(stream).connect(capture);
  } catch (error) {
    close();
    throw error;
  }
  stream.getTracks()[0].onended = () => {
    close();
    onEnded?.();
  };
  return { close };
}
