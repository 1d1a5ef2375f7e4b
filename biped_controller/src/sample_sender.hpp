// Publishes the samples from a thread of its own, so that the control loop never waits for DDS.
#pragma once

#include <semaphore.h>

#include <atomic>
#include <functional>
#include <realtime_tools/lock_free_queue.hpp>
#include <thread>
#include <utility>
#include <vector>

namespace biped_controller {

// RealtimePublisher has one slot, and drops every sample that comes while its thread is late. This
// has a ring of them. It allocates only in its constructor.
class SampleSender {
 public:
  using Sample = std::vector<double>;

  // The thread calls `begin` once, and then `publish` with each sample of `size` numbers.
  SampleSender(size_t size, std::function<void()> begin, std::function<void(const Sample&)> publish)
      : slots_(kDepth + 2, Sample(size)) {  // one more is being filled, and one published
    sem_init(&ready_, 0, 0);
    thread_ = std::thread([this, begin = std::move(begin), publish = std::move(publish)] {
      begin();
      for (size_t slot = 0; running_; sem_wait(&ready_)) {
        while (filled_.pop(slot)) publish(slots_[slot]);
      }
    });
  }

  ~SampleSender() {
    running_ = false;
    sem_post(&ready_);
    thread_.join();
    sem_destroy(&ready_);
  }

  // The sample to fill before `send`.
  Sample& next() { return slots_[next_]; }

  // Never blocks. If the ring is full, the sample is dropped.
  void send() {
    if (filled_.push(next_)) next_ = (next_ + 1) % slots_.size();
    sem_post(&ready_);
  }

 private:
  static constexpr size_t kDepth = 50;  // as deep as the balancer's queue

  std::vector<Sample> slots_;
  size_t next_ = 0;
  realtime_tools::LockFreeSPSCQueue<size_t, kDepth> filled_;
  sem_t ready_;
  std::atomic<bool> running_{true};
  std::thread thread_;
};

}  // namespace biped_controller
