// From samples to hrv-ann's verdict on the last 30 s. Plain C++, so a computer can score it too.
#pragma once
#include "beats.h"
#include "weights.h"

enum Verdict : uint8_t { INCONCLUSIVE, NO_AF, AF };

inline float sigmoid(float x) { return 1 / (1 + expf(-x)); }

// `measures` are the mean interval, SDNN and RMSSD in seconds, and the share of P waves.
inline float af_probability(const float *measures) {
  float inputs[4], output = OUTPUT_BIAS[0];
  for (uint8_t i = 0; i < 4; i++) inputs[i] = fminf(measures[i] / FULL_SCALE[i], 1);
  for (uint8_t node = 0; node < HIDDEN_NODES; node++) {
    float sum = HIDDEN_BIAS[node];
    for (uint8_t i = 0; i < 4; i++) sum += inputs[i] * HIDDEN_WEIGHTS[i * HIDDEN_NODES + node];
    output += sigmoid(sum) * OUTPUT_WEIGHTS[node];
  }
  return sigmoid(output);
}

class Rhythm {
 public:
  Verdict verdict = INCONCLUSIVE;

  // Takes a 10-bit sample at FS; true every 3 s, when the verdict has been renewed.
  bool add(int16_t sample, bool lead_off) {
    const bool found = finder.add(lead_off ? last_sample : sample);
    if (!lead_off) last_sample = sample;
    if (silence < LONGEST_SILENCE) silence++;
    if (found) keep(finder.beat);
    if (lead_off || silence >= LONGEST_SILENCE) count = -1, verdict = INCONCLUSIVE;
    busy_samples += finder.busy;
    // A beat and a verdict never share one sample's time.
    if (++tick < RENEWAL || (found && tick < RENEWAL + 2)) return false;
    tick -= RENEWAL;
    busy_share += (busy_samples - busy_share) / 3;
    busy_samples = 0;
    verdict = judged();
    return true;
  }

 private:
  static const uint16_t RENEWAL = 3 * FS, WINDOW = 30 * FS, SHORTEST = 12 * FS;
  static const uint16_t LONGEST_SILENCE = 3 * FS;
  static const uint16_t P_WAVE = 0x8000, USUAL = 0x4000, LENGTH = 0x3ff;
  BeatFinder finder;
  Ring<uint16_t, 128> beats;
  int8_t count = -1;  // of intervals since the signal was last lost
  int16_t last_sample = 0, busy_samples = 0, busy_share = 0;
  uint16_t tick = 0, silence = 0;

  void keep(const Beat &beat) {
    beats.add((beat.interval & LENGTH) | P_WAVE * beat.has_p_wave | USUAL * beat.is_usual);
    if (count < 127) count++;
    silence = 0;
  }

  Verdict judged() const {
    uint32_t squares = 0, step_squares = 0;
    uint16_t total = 0;
    uint8_t used = 0, p_waves = 0, usual = 0;
    for (; used < count && total < WINDOW; used++) {
      const int16_t interval = beats[used] & LENGTH;
      const int16_t step = used ? interval - (beats[used - 1] & LENGTH) : 0;
      total += interval;
      squares += (int32_t)interval * interval;
      step_squares += (int32_t)step * step;
      p_waves += (beats[used] & P_WAVE) != 0;
      usual += (beats[used] & USUAL) != 0;
    }
    if (total < SHORTEST) return INCONCLUSIVE;
    // Each QRS keeps the slopes busy for about 0.25 s; much more than that is noise.
    const float mean = (float)total / used;
    if (usual < 0.6f * used || busy_share > RENEWAL * fminf(0.92f, 0.2f + 50 / mean))
      return INCONCLUSIVE;
    const float measures[] = {mean / FS, sqrtf(fmaxf((float)squares / used - mean * mean, 0)) / FS,
                              sqrtf((float)step_squares / (used - 1)) / FS, (float)p_waves / used};
    if (af_probability(measures) > 0.5f) return AF;
    const float bpm = 60 / measures[0];
    return bpm < 42 || bpm > 125 ? INCONCLUSIVE : NO_AF;  // no AF, but no green light either
  }
};
