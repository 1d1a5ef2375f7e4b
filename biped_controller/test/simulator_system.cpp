// A hardware interface whose robot is biped_walk/evaluation/bench/hardware.py, on a Unix socket.
//
// Each cycle is one exchange, as on a field bus: `write` sends the commands, and the next `read`
// takes the states that answer them. Both are doubles, in the order of the description.

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <hardware_interface/system_interface.hpp>
#include <limits>
#include <pluginlib/class_list_macros.hpp>
#include <vector>

namespace biped_controller {

using hardware_interface::CallbackReturn;
using hardware_interface::return_type;

class SimulatorSystem : public hardware_interface::SystemInterface {
 public:
  ~SimulatorSystem() override { close(socket_); }

  std::vector<hardware_interface::StateInterface::ConstSharedPtr> on_export_state_interfaces()
      override {
    for (const auto* parts : {&info_.joints, &info_.sensors}) {
      for (const auto& part : *parts) add(part.name, part.state_interfaces, states_);
    }
    readings_.resize(states_.size());
    return {states_.begin(), states_.end()};
  }

  std::vector<hardware_interface::CommandInterface::SharedPtr> on_export_command_interfaces()
      override {
    for (const auto& joint : info_.joints) add(joint.name, joint.command_interfaces, commands_);
    targets_.resize(commands_.size());
    return commands_;
  }

  CallbackReturn on_configure(const rclcpp_lifecycle::State&) override {
    sockaddr_un address{AF_UNIX, {}};
    info_.hardware_parameters["socket"].copy(address.sun_path, sizeof address.sun_path - 1);
    if (connect(socket_, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) {
      RCLCPP_ERROR(get_logger(), "no simulator listens on the socket '%s'", address.sun_path);
      return CallbackReturn::ERROR;
    }
    return CallbackReturn::SUCCESS;
  }

  return_type read(const rclcpp::Time&, const rclcpp::Duration&) override {
    if (!asked_) return return_type::OK;
    asked_ = false;
    const auto size = readings_.size() * sizeof(double);
    if (recv(socket_, readings_.data(), size, 0) != static_cast<ssize_t>(size)) {
      return return_type::ERROR;
    }
    for (size_t k = 0; k < states_.size(); ++k) (void)states_[k]->set_value(readings_[k]);
    return return_type::OK;
  }

  return_type write(const rclcpp::Time&, const rclcpp::Duration&) override {
    for (size_t k = 0; k < commands_.size(); ++k) {
      targets_[k] = commands_[k]->get_optional().value_or(std::numeric_limits<double>::quiet_NaN());
    }
    asked_ = send(socket_, targets_.data(), targets_.size() * sizeof(double), MSG_NOSIGNAL) > 0;
    return asked_ ? return_type::OK : return_type::ERROR;
  }

 private:
  template <class Interface>
  static void add(const std::string& part,
                  const std::vector<hardware_interface::InterfaceInfo>& infos,
                  std::vector<std::shared_ptr<Interface>>& into) {
    for (const auto& info : infos) {
      into.push_back(
          std::make_shared<Interface>(hardware_interface::InterfaceDescription(part, info)));
    }
  }

  int socket_ = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
  bool asked_ = false;  // the simulator owes an answer
  std::vector<hardware_interface::StateInterface::SharedPtr> states_;
  std::vector<hardware_interface::CommandInterface::SharedPtr> commands_;
  std::vector<double> readings_, targets_;
};

}  // namespace biped_controller

PLUGINLIB_EXPORT_CLASS(biped_controller::SimulatorSystem, hardware_interface::SystemInterface)
