// Pan and Tompkins' beat finder (1985) at 200 Hz, in whole numbers, and each beat's P wave.
#pragma once
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

const uint8_t FS = 200;

// The last N values; [0] is the newest. N is a power of two.
template <typename T, uint8_t N>
struct Ring {
  T values[N] = {};
  uint8_t newest = 0;
  void add(T value) { values[++newest & (N - 1)] = value; }
  T operator[](uint8_t ago) const { return values[(uint8_t)(newest - ago) & (N - 1)]; }
};

struct Beat {
  uint16_t interval;  // in samples, since the beat before
  bool has_p_wave;
  bool is_usual;  // its QRS is like those before it
};

// Pearson's r of two short stretches, each already about a mean of 0.
inline float likeness(const int16_t *a, const int16_t *b, uint8_t count) {
  int32_t ab = 0, aa = 1, bb = 1;
  for (uint8_t i = 0; i < count; i++) {
    ab += (int32_t)a[i] * b[i];
    aa += (int32_t)a[i] * a[i];
    bb += (int32_t)b[i] * b[i];
  }
  return ab / sqrtf((float)aa * bb);
}

class BeatFinder {
 public:
  Beat beat = {};
  bool busy = false;  // the slopes are about as steep as a QRS's just now

  // Takes a 10-bit sample; true when `beat` is a new one, about 0.3 s after its R-peak.
  bool add(int16_t sample) {
    const int32_t energy = integrated(sample);
    if (now < LEARNING) now++;
    if (since_beat < 60000) since_beat++;
    busy = energy > signal_level / 5;
    if (now < FS / 2) return false;  // the filters settle
    if (now < LEARNING) {
      if (energy > signal_level) signal_level = energy;
      return false;
    }
    // After an artefact the threshold may lie above every beat, so silence lowers it.
    if (since_beat > 2 * usual_interval && since_beat % 16 == 0) signal_level -= signal_level / 12;
    if (energy > peak && energy > last_energy) peak = energy, since_peak = 0;
    last_energy = energy;
    if (!peak || ++since_peak < REFRACTORY) return false;
    const bool found = judge_peak();
    peak = 0;
    return found;
  }

 private:
  static const uint16_t LEARNING = 2 * FS;
  static const uint8_t REFRACTORY = FS / 5, T_WAVE = 72;
  static const uint8_t P_SAMPLES = 21, P_FROM = 28, QRS_SAMPLES = 17;  // at 100 Hz
  Ring<int16_t, 16> raw;
  Ring<int16_t, 32> low;
  Ring<int16_t, 4> band;
  Ring<int16_t, 32> slopes;
  Ring<int16_t, 128> smooth;  // at 100 Hz, for the shapes of waves
  int32_t low_1 = 0, low_2 = 0, low_sum = 0, energy_sum = 0;
  int32_t signal_level = 0, noise_level = 0, peak = 0, last_peak = 0, last_energy = 0;
  uint16_t now = 0, since_beat = 0, usual_interval = FS;
  uint8_t since_peak = 0;
  bool odd = false;
  int16_t usual_p[P_SAMPLES] = {}, usual_qrs[QRS_SAMPLES] = {};

  // Band-pass, slope, square, and a sum over 150 ms.
  int32_t integrated(int16_t sample) {
    raw.add(sample);
    const int32_t low_0 = 2 * low_1 - low_2 + raw[0] - 2 * raw[6] + raw[12];
    low_2 = low_1, low_1 = low_0;
    const int16_t lowered = low_0 >> 2;
    low_sum += lowered - low[31];
    low.add(lowered);
    const int16_t passed = low[16] - (low_sum >> 5);
    const int16_t slope = (2 * (int32_t)passed + band[0] - band[2] - 2 * (int32_t)band[3]) >> 3;
    band.add(passed);
    energy_sum += (int32_t)slope * slope - (int32_t)slopes[29] * slopes[29];
    slopes.add(slope);
    if ((odd = !odd)) smooth.add(raw[0] + raw[1] + raw[2] + raw[3]);  // no 50 Hz passes
    return energy_sum;
  }

  bool judge_peak() {
    const int32_t threshold = noise_level + (signal_level - noise_level) / 4;
    const uint16_t waited = since_beat - since_peak;
    // In place of a search back, which needs memory: a beat that is due may be half as strong.
    const bool due = waited > usual_interval - usual_interval / 8;
    const bool is_t_wave = waited < T_WAVE + 15 && peak < last_peak / 2;
    if (peak < 2000 || peak < (due ? threshold / 2 : threshold) || is_t_wave) {
      noise_level += (peak - noise_level) / 8;
      return false;
    }
    signal_level += ((peak < 3 * signal_level ? peak : 3 * signal_level) - signal_level) / 8;
    last_peak = peak;
    describe(r_peak());
    return true;
  }

  // How far back in `smooth` the R-peak lies: the sharpest point near the peak of energy.
  uint8_t r_peak() const {
    uint8_t best = 0;
    int16_t sharpest = -1;
    for (uint8_t ago = REFRACTORY / 2 + 8; ago < REFRACTORY / 2 + 27; ago++) {
      const int16_t bend = 2 * smooth[ago] - smooth[ago - 4] - smooth[ago + 4];
      // Where R and S are alike, keep to the one that earlier beats had.
      const bool as_before = (bend > 0) == (usual_qrs[QRS_SAMPLES / 2] >= 0);
      const int16_t score = as_before ? abs(bend) : abs(bend) / 2;
      if (score > sharpest) sharpest = score, best = ago;
    }
    return best;
  }

  // `count` samples from `from` on, without their mean and their slope.
  void cut(uint8_t from, uint8_t count, int16_t *out) const {
    int32_t sum = 0, moment = 0;
    for (uint8_t i = 0; i < count; i++) {
      sum += smooth[from - i];
      moment += (int32_t)(i - count / 2) * smooth[from - i];
    }
    const int16_t mean = sum / count;
    const int32_t tilt = 64 * moment / ((int16_t)count * (count * count - 1) / 12);
    for (uint8_t i = 0; i < count; i++)
      out[i] = smooth[from - i] - mean - (((i - count / 2) * tilt) >> 6);
  }

  void describe(uint8_t ago) {
    int16_t p[P_SAMPLES], qrs[QRS_SAMPLES], top = 0, bottom = 0;
    cut(ago + P_FROM, P_SAMPLES, p);
    cut(ago + QRS_SAMPLES / 2, QRS_SAMPLES, qrs);
    beat.is_usual = likeness(qrs, usual_qrs, QRS_SAMPLES) > 0.85f;
    for (uint8_t i = 0; i < QRS_SAMPLES; i++) {
      if (qrs[i] > top) top = qrs[i];
      if (qrs[i] < bottom) bottom = qrs[i];
      usual_qrs[i] += (qrs[i] - usual_qrs[i]) / 8;
    }
    const bool recurs = likeness(p, usual_p, P_SAMPLES) > 0.7f;
    int32_t power = 0;
    for (uint8_t i = 0; i < P_SAMPLES; i++) {
      power += (int32_t)usual_p[i] * usual_p[i];
      usual_p[i] += (4 * p[i] - usual_p[i]) / 4;  // kept at four times the size
    }
    beat.has_p_wave = recurs && sqrtf(power / P_SAMPLES) > 4 * 0.008f * (top - bottom);
    const uint16_t age = 2 * ago + !odd;
    beat.interval = since_beat > age ? since_beat - age : 1;
    if (beat.interval < 2 * FS) usual_interval += ((int16_t)(beat.interval - usual_interval)) / 8;
    since_beat = age;
  }
};
