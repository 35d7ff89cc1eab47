// Runs an Uno program in simavr. Standard input gives A1 in millivolts, one value for each
// simulated millisecond; -1 and -2 raise the lead-off pins 10 and 11. Serial output goes to the
// file argv[2], and the simulated time of each conversion, in seconds, to argv[3]. At the end
// it prints the deepest stack, the most cycles from a conversion to the next write to port D, and
// the levels of pins 2 to 4 as bits, now and at any time.
#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>

static avr_t *avr;
static avr_cycle_count_t converted, worst;
static int port_d, ever_d;

static void on_port_d(avr_t *avr, avr_io_addr_t address, uint8_t value, void *unused) {
  port_d = value;
  ever_d |= value;
  if (converted && avr->cycle - converted > worst) worst = avr->cycle - converted;
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *file) { fputc(value, file); }

static void on_conversion(avr_irq_t *irq, uint32_t value, void *file) {
  converted = avr->cycle;
  fprintf(file, "%.6f\n", (double)avr->cycle / avr->frequency);
}

int main(int argc, char **argv) {
  elf_firmware_t firmware = {0};
  if (argc != 4 || elf_read_firmware(argv[1], &firmware)) return 1;
  avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  avr->frequency = 16000000;
  avr->vcc = avr->avcc = avr->aref = 5000;
  uint32_t quiet = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &quiet);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte,
                          fopen(argv[2], "wb"));
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER),
                          on_conversion, fopen(argv[3], "w"));
  avr_register_io_write(avr, 0x2b, on_port_d, NULL);
  int millivolts, lowest = avr->ramend;
  for (avr_cycle_count_t until = 16000; scanf("%d", &millivolts) == 1; until += 16000) {
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC1),
                  millivolts < 0 ? 3300 : millivolts);
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), 2), millivolts == -1);
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), 3), millivolts == -2);
    while (avr->cycle < until) {
      if (avr_run(avr) >= cpu_Done) return 2;
      // While a function moves the stack pointer, its halves disagree and interrupts are off.
      const int top = avr->data[R_SPL] | avr->data[R_SPH] << 8;
      if (avr->sreg[S_I] && top < lowest && top > lowest - 200) lowest = top;
    }
  }
  printf("stack_bytes=%d worst_cycles=%lu lights=%d ever_lit=%d\n", avr->ramend - lowest,
         (unsigned long)worst, port_d >> 2 & 7, ever_d >> 2 & 7);
  return 0;
}
