export function captureInto() {}
export function cameraScreen() {}
