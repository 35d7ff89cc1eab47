// Written by `afcore train hrv-ann`; do not edit.
#pragma once

const unsigned char HIDDEN_NODES = 6;
const float FULL_SCALE[] = {
    2.0000000e+00f, 3.0000000e-01f, 4.0000000e-01f, 1.0000000e+00f,
};
const float HIDDEN_WEIGHTS[] = {
    -5.6963043e+00f, 2.2901900e+00f, -2.6729472e+00f, 4.7275400e+00f, 3.7524900e+00f, -2.9838245e+00f,
    -2.5043955e+00f, 7.0877260e-01f, -2.2393885e-01f, -3.0808053e+00f, 1.4050689e+00f, -1.4004413e+00f,
    1.1412885e+00f, -1.0994476e+00f, 1.4893044e+00f, -4.2692304e+00f, -2.0104291e+00f, 1.9486753e+00f,
    -5.0666308e-01f, 2.4278595e+00f, -2.7206097e+00f, -5.0775971e-02f, 2.5721312e+00f, -2.0810704e+00f,
};
const float HIDDEN_BIAS[] = {
    1.5652802e+00f, -1.8696138e+00f, 1.3881912e+00f, -1.0390077e+00f, -2.2802713e+00f, 1.5108871e+00f,
};
const float OUTPUT_WEIGHTS[] = {
    2.7761905e+00f,
    -2.4267311e+00f,
    2.2857425e+00f,
    -3.4814422e+00f,
    -2.4587307e+00f,
    2.6276026e+00f,
};
const float OUTPUT_BIAS[] = {
    4.5335972e-01f,
};
