// A ros2_control controller that only carries data: each cycle's sensors out as one sample, and
// joint commands in. docs/ros2_control.md has its parameters and messages.

#include <algorithm>
#include <cmath>
#include <controller_interface/controller_interface.hpp>
#include <limits>
#include <memory>
#include <pluginlib/class_list_macros.hpp>
#include <realtime_tools/realtime_helpers.hpp>
#include <sensor_msgs/msg/joint_state.hpp>
#include <std_msgs/msg/float64_multi_array.hpp>
#include <string>
#include <vector>

#include "sample_sender.hpp"

namespace biped_controller {

using controller_interface::CallbackReturn;
using controller_interface::interface_configuration_type;
using controller_interface::InterfaceConfiguration;
using sensor_msgs::msg::JointState;
using std_msgs::msg::Float64MultiArray;

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
constexpr size_t kMaxCommands = 100;  // that wait, and that one cycle takes

// Bags hold samples, so a change to these needs a new label. Their reader is
// biped_core/ros/controller_layouts.py.
constexpr char kLabel[] = "sample/1";  // and then the joints' names
enum Field {
  kCycle,
  kSec,
  kNanosec,
  kEchoSec,
  kEchoNanosec,
  kStatus,
  kTimeouts,
  kRefused,
  kFlaw,
  kReadings
};
enum Status { kWaiting, kFollowing, kTimedOut };
enum Flaw { kNone, kMalformed, kLeaping };

class BipedController : public controller_interface::ControllerInterface {
 public:
  CallbackReturn on_init() override {
    auto_declare<std::vector<std::string>>("joints", {});
    for (const char* sensor : {"imu", "left_foot", "right_foot"}) {
      auto_declare<std::string>(sensor, sensor);
    }
    auto_declare<bool>("read_velocities", true);
    auto_declare<double>("max_leap", 0.0);
    auto_declare<double>("command_timeout", 0.0);
    auto_declare<int>("sender_priority", 0);
    return CallbackReturn::SUCCESS;
  }

  CallbackReturn on_configure(const rclcpp_lifecycle::State&) override {
    const auto node = get_node();
    sender_.reset();  // its thread reads what is set here
    joints_ = node->get_parameter("joints").as_string_array();
    read_velocities_ = node->get_parameter("read_velocities").as_bool();
    max_leap_ = node->get_parameter("max_leap").as_double();
    timeout_ = node->get_parameter("command_timeout").as_double();
    if (joints_.empty() || !(max_leap_ > 0.0) || !(timeout_ > 0.0)) {
      RCLCPP_ERROR(node->get_logger(),
                   "there are %zu joints, max_leap is %g rad and command_timeout %g s; give the "
                   "joints' names and two positive limits, as robot.launch.py does",
                   joints_.size(), max_leap_, timeout_);
      return CallbackReturn::FAILURE;
    }
    held_.assign(joints_.size(), kNaN);
    measured_ = offered_ = held_;
    name_states();
    subscribe();
    start_sender();
    return CallbackReturn::SUCCESS;
  }

  InterfaceConfiguration command_interface_configuration() const override {
    InterfaceConfiguration claimed{interface_configuration_type::INDIVIDUAL, {}};
    for (const auto& joint : joints_) claimed.names.push_back(joint + "/position");
    return claimed;
  }

  InterfaceConfiguration state_interface_configuration() const override {
    return {interface_configuration_type::INDIVIDUAL, states_};
  }

  CallbackReturn on_activate(const rclcpp_lifecycle::State&) override {
    for (size_t count = 0; count < kMaxCommands && commands_->take(command_, info_);) ++count;
    std::fill(held_.begin(), held_.end(), kNaN);
    status_ = kWaiting;
    echo_ = builtin_interfaces::msg::Time();
    return CallbackReturn::SUCCESS;
  }

  CallbackReturn on_cleanup(const rclcpp_lifecycle::State&) override {
    sender_.reset();
    commands_.reset();
    return CallbackReturn::SUCCESS;
  }

  // It never returns an error, at which the manager would deactivate it under a standing robot.
  controller_interface::return_type update(const rclcpp::Time& time,
                                           const rclcpp::Duration& period) override {
    auto& sample = sender_->next();
    read_states(sample);
    take_commands(period.seconds());
    for (size_t joint = 0; joint < joints_.size(); ++joint) {
      if (std::isnan(held_[joint])) held_[joint] = measured_[joint];
      // A write fails only while another thread holds the interface. The next cycle writes again.
      if (std::isfinite(held_[joint])) (void)command_interfaces_[joint].set_value(held_[joint]);
    }
    const builtin_interfaces::msg::Time stamp = time;
    sample[kCycle] = ++cycle_;
    sample[kSec] = stamp.sec;
    sample[kNanosec] = stamp.nanosec;
    sample[kEchoSec] = echo_.sec;
    sample[kEchoNanosec] = echo_.nanosec;
    sample[kStatus] = status_;
    sample[kTimeouts] = timeouts_;
    sample[kRefused] = refused_;
    sample[kFlaw] = flaw_;
    sender_->send();
    return controller_interface::return_type::OK;
  }

 private:
  // List the state interfaces in the order of a sample.
  void name_states() {
    states_.clear();
    for (const auto& joint : joints_) states_.push_back(joint + "/position");
    if (read_velocities_) {
      for (const auto& joint : joints_) states_.push_back(joint + "/velocity");
    }
    const auto add = [this](const char* sensor, const char* quantity, const std::string& axes) {
      const auto name = get_node()->get_parameter(sensor).as_string();
      for (const char axis : axes) states_.push_back(name + "/" + quantity + "." + axis);
    };
    add("imu", "orientation", "xyzw");
    add("imu", "angular_velocity", "xyz");
    add("imu", "linear_acceleration", "xyz");
    for (const char* foot : {"left_foot", "right_foot"}) {
      add(foot, "force", "xyz");
      add(foot, "torque", "xyz");
    }
  }

  // No executor serves this subscription: `update` takes its messages.
  void subscribe() {
    group_ = get_node()->create_callback_group(rclcpp::CallbackGroupType::MutuallyExclusive, false);
    rclcpp::SubscriptionOptions options;
    options.callback_group = group_;
    commands_ = get_node()->create_subscription<JointState>(
        "~/commands", rclcpp::QoS(kMaxCommands).best_effort(), [](const JointState&) {}, options);
    command_.name = joints_;  // so that a well-formed command finds its room
    command_.position = held_;
  }

  void start_sender() {
    const auto node = get_node();
    const size_t size = kReadings + states_.size() + (read_velocities_ ? 0 : joints_.size());
    message_.layout.dim.resize(1);
    auto& dimension = message_.layout.dim.front();
    dimension.label = kLabel;
    for (const auto& joint : joints_) dimension.label += " " + joint;
    dimension.size = dimension.stride = static_cast<uint32_t>(size);
    message_.data.assign(size, 0.0);
    const auto publisher = rclcpp::create_publisher<Float64MultiArray>(
        *node, "~/samples", rclcpp::QoS(1).best_effort());
    const auto priority = static_cast<int>(node->get_parameter("sender_priority").as_int());
    const auto logger = node->get_logger();
    const auto begin = [priority, logger] {
      if (priority && !realtime_tools::configure_sched_fifo(priority)) {
        RCLCPP_WARN(logger, "SCHED_FIFO %d is not allowed, so samples may be late", priority);
      }
    };
    const auto publish = [this, publisher, logger](const SampleSender::Sample& sample) {
      log_news(logger, message_.data, sample);
      message_.data = sample;
      publisher->publish(message_);
    };
    sender_ = std::make_unique<SampleSender>(size, begin, publish);
  }

  // An interface that cannot be read gives NaN, which the balancer takes for a missing reading.
  void read_states(SampleSender::Sample& sample) {
    const auto count = joints_.size();
    auto into = sample.begin() + kReadings;
    for (size_t state = 0; state < state_interfaces_.size(); ++state) {
      if (state == count && !read_velocities_) into = std::fill_n(into, count, kNaN);
      *into++ = state_interfaces_[state].get_optional().value_or(kNaN);
    }
    std::copy_n(sample.begin() + kReadings, count, measured_.begin());
  }

  // Each waiting command is checked against the one before it, and the last good one is held.
  void take_commands(double period) {
    silence_ += period;
    for (size_t count = 0; count < kMaxCommands && commands_->take(command_, info_); ++count) {
      if (const Flaw flaw = check_command(); flaw != kNone) {
        flaw_ = flaw;
        ++refused_;
        continue;
      }
      held_.swap(offered_);
      echo_ = command_.header.stamp;
      status_ = kFollowing;
      silence_ = 0.0;
    }
    if (status_ == kFollowing && silence_ > timeout_) {
      status_ = kTimedOut;
      ++timeouts_;
    }
  }

  // Put the command into `offered_` in our order. A target near the measured angle is no leap:
  // after a fault the balancer starts again from there.
  Flaw check_command() {
    const auto& names = command_.name;
    if (names.size() != joints_.size() || command_.position.size() != names.size()) {
      return kMalformed;
    }
    for (size_t joint = 0; joint < joints_.size(); ++joint) {
      const auto name = std::find(names.begin(), names.end(), joints_[joint]);
      if (name == names.end()) return kMalformed;
      const double target = command_.position[static_cast<size_t>(name - names.begin())];
      if (!std::isfinite(target)) return kMalformed;
      const auto near = [&](double angle) { return std::abs(target - angle) <= max_leap_; };
      if (!near(held_[joint]) && !near(measured_[joint])) return kLeaping;
      offered_[joint] = target;
    }
    return kNone;
  }

  // This runs in the sender's thread, because logging may block.
  void log_news(const rclcpp::Logger& logger, const SampleSender::Sample& before,
                const SampleSender::Sample& now) {
    if (now[kTimeouts] > before[kTimeouts]) {
      RCLCPP_ERROR(logger, "no valid command came for %g s, so the joints hold the last one",
                   timeout_);
    } else if (now[kStatus] == kFollowing && before[kStatus] != kFollowing) {
      RCLCPP_INFO(logger, "the joints follow the commands");
    }
    if (now[kRefused] > before[kRefused] && now[kFlaw] == kLeaping) {
      RCLCPP_ERROR_THROTTLE(logger, log_clock_, 1000,
                            "refused a command: a target is over max_leap, %g rad, from both the "
                            "last command and the measured angle",
                            max_leap_);
    } else if (now[kRefused] > before[kRefused]) {
      RCLCPP_ERROR_THROTTLE(logger, log_clock_, 1000,
                            "refused a command: it must name each of the %zu joints once, with a "
                            "finite position",
                            joints_.size());
    }
  }

  std::vector<std::string> joints_, states_;
  bool read_velocities_ = true;
  double max_leap_ = 0.0;  // [rad]
  double timeout_ = 0.0;   // [s]

  std::vector<double> measured_, offered_, held_;        // [rad]
  builtin_interfaces::msg::Time echo_;                   // of the sample that `held_` answers
  double silence_ = 0.0;                                 // [s] since the last valid command
  double cycle_ = 0.0, timeouts_ = 0.0, refused_ = 0.0;  // counts, as a sample holds them
  Status status_ = kWaiting;
  Flaw flaw_ = kNone;  // of the last command that was refused

  rclcpp::CallbackGroup::SharedPtr group_;
  rclcpp::Subscription<JointState>::SharedPtr commands_;
  JointState command_;
  rclcpp::MessageInfo info_;

  Float64MultiArray message_;  // the last sample that was sent
  rclcpp::Clock log_clock_{RCL_STEADY_TIME};
  std::unique_ptr<SampleSender> sender_;  // last, so that its thread ends first
};

}  // namespace biped_controller

PLUGINLIB_EXPORT_CLASS(biped_controller::BipedController, controller_interface::ControllerInterface)
