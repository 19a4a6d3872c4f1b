// Stands in for the kernel's side of spidev, with the kernel's own header. Behind it is an HX711 that is always ready
// and reads -123456 on channel A, or 777 on B.
#include <errno.h>
#include <linux/spi/spidev.h>
#include <stdint.h>

int ioctl(int fd, unsigned long request, void *argument) {
  static int pulses = 25;
  if (request == SPI_IOC_WR_MODE && *(uint8_t *)argument == SPI_MODE_1) return 0;
  struct spi_ioc_transfer *transfer = argument;
  if (request != SPI_IOC_MESSAGE(1) || transfer->speed_hz != 1000000 || transfer->bits_per_word != 8 ||
      transfer->delay_usecs || transfer->cs_change) {
    errno = EINVAL;
    return -1;
  }
  const uint8_t *sent = (const uint8_t *)(uintptr_t)transfer->tx_buf;
  uint8_t *received = (uint8_t *)(uintptr_t)transfer->rx_buf;
  int32_t counts = pulses == 26 ? 777 : -123456;
  int edges = 0, level = 0, clock = 0;
  for (unsigned bit = 0; bit < 8 * transfer->len; bit++) {
    int next = sent[bit / 8] >> (7 - bit % 8) & 1;
    if (next && !clock) level = ++edges > 24 || (counts >> (24 - edges) & 1);
    clock = next;
    received[bit / 8] = received[bit / 8] << 1 | level;
  }
  if (edges) pulses = edges;
  return transfer->len;
}
