// hrv-ann on an Arduino Uno with an AD8232: a verdict every 3 s without a computer.
// See docs/hardware.md, and run on battery power. Prints 200 lines a second at 115200 baud, as the
// logger does, and each verdict as a comment:  # verdict:af

#include "rhythm.h"

const uint8_t ECG_PIN = A1;
const uint8_t LEAD_OFF_PLUS_PIN = 10;
const uint8_t LEAD_OFF_MINUS_PIN = 11;
const uint8_t GREEN_PIN = 2, AMBER_PIN = 3, RED_PIN = 4;
const unsigned long PERIOD_MS = 1000 / FS;

Rhythm rhythm;
unsigned long due_us;
unsigned long sample_ms = 0;

void show(Verdict verdict) {
  digitalWrite(GREEN_PIN, verdict == NO_AF);
  digitalWrite(AMBER_PIN, verdict == INCONCLUSIVE);
  digitalWrite(RED_PIN, verdict == AF);
}

void setup() {
  Serial.begin(115200);
  pinMode(LEAD_OFF_PLUS_PIN, INPUT);
  pinMode(LEAD_OFF_MINUS_PIN, INPUT);
  pinMode(GREEN_PIN, OUTPUT);
  pinMode(AMBER_PIN, OUTPUT);
  pinMode(RED_PIN, OUTPUT);
  show(INCONCLUSIVE);
  due_us = micros();
}

void loop() {
  // A signed difference stays right when micros() wraps, after 71 minutes.
  if ((long)(micros() - due_us) < 0) return;
  const int value = analogRead(ECG_PIN);
  const bool lead_off = digitalRead(LEAD_OFF_PLUS_PIN) || digitalRead(LEAD_OFF_MINUS_PIN);
  const bool renewed = rhythm.add(value, lead_off);

  Serial.print(F("ms:"));
  Serial.print(sample_ms);
  Serial.print(F(",ecg:"));
  Serial.print(value);
  Serial.print(F(",lead_off:"));
  Serial.println(lead_off ? '1' : '0');
  if (renewed) {
    Serial.print(F("# verdict:"));
    if (rhythm.verdict == INCONCLUSIVE) Serial.println(F("inconclusive"));
    else Serial.println(rhythm.verdict == AF ? F("af") : F("no_af"));
  }
  show(rhythm.verdict);  // last, which is how the simulator times a sample's work

  due_us += PERIOD_MS * 1000;
  sample_ms += PERIOD_MS;
}
