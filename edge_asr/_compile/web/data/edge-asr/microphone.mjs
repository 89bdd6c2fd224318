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
  const context = new AudioContext();
  let tracks = [];
  let isOpen = true;
  const close = () => {
    if (!isOpen) return;
    isOpen = false;
    for (const track of tracks) track.stop();
    context.close();
  };
  try {
    // This comes first, so that no word is lost once the microphone is on.
    await context.audioWorklet.addModule(new URL("./capture.mjs", import.meta.url));
    const mono = { numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit" };
    const capture = new AudioWorkletNode(context, "edge-asr-capture", mono);
    capture.port.onmessage = ({ data }) => isOpen && onSamples(data, context.sampleRate);
    const stream = await navigator.mediaDevices.getUserMedia({ audio: RAW });
    tracks = stream.getTracks();
    context.createMediaStreamSource(stream).connect(capture);
  } catch (error) {
    close();
    throw error;
  }
  tracks[0].onended = () => {
    close();
    onEnded?.();
  };
  return { close };
}
