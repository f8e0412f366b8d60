#include "read/json/tree.hpp"

#include <set>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt::reading {
namespace {

using NodeKind = JsonNode::Kind;

class TreeBuilder : public nlohmann::json_sax<nlohmann::json> {
 public:
  explicit TreeBuilder(std::string_view text) : text_(text), open_(1) {}

  JsonNode result() { return std::move(open_.front().children.front()); }

  bool null() override { return add(NodeKind::literal, "null"); }
  bool boolean(bool value) override { return add(NodeKind::literal, value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override {
    return add(NodeKind::number, std::to_string(value));
  }
  bool number_unsigned(number_unsigned_t value) override {
    return add(NodeKind::number, std::to_string(value));
  }
  bool number_float(number_float_t /*value*/, const string_t& text) override {
    return add(NodeKind::number, text);
  }
  bool string(string_t& value) override { return add(NodeKind::string, value); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(NodeKind::object); }
  bool start_array(std::size_t /*size*/) override { return open(NodeKind::array); }
  bool end_array() override { return close(); }

  bool key(string_t& value) override {
    key_ = value;
    return true;
  }

  bool end_object() override {
    std::set<std::string_view> keys;
    for (const JsonNode& child : open_.back().children) {
      if (!keys.insert(child.key).second) throw InputError("key " + excerpt(child.key), "is given twice");
    }
    return close();
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    const std::string_view before = text_.substr(0, position == 0 ? 0 : position - 1);
    std::string cause = error.what();
    const std::size_t dash = cause.find(" - ");
    cause.erase(0, dash != std::string::npos ? dash + 3 : cause.find("] ") + 2);
    cause.resize(std::min<std::size_t>(cause.size(), 160));
    throw InputError(fmt::format("line {}, column {}", 1 + std::count(before.begin(), before.end(), '\n'),
                                 before.size() - before.rfind('\n')),
                     "not valid JSON: " + cause);
  }

 private:
  bool add(NodeKind kind, std::string text) {
    open_.back().children.push_back({kind, std::exchange(key_, {}), std::move(text), {}});
    return true;
  }

  bool open(NodeKind kind) {
    if (open_.size() > limits::nesting) {
      throw InputError("key " + excerpt(open_[2].key),
                       fmt::format("nesting deeper than {}", limits::nesting));
    }
    open_.push_back({kind, std::exchange(key_, {}), {}, {}});
    return true;
  }

  bool close() {
    JsonNode done = std::move(open_.back());
    open_.pop_back();
    open_.back().children.push_back(std::move(done));
    return true;
  }

  std::string_view text_;
  std::vector<JsonNode> open_;  ///< A holder for the root, then the containers being read.
  std::string key_;
};

}  // namespace

JsonNode parse_json_tree(std::string_view text) {
  TreeBuilder builder(text);
  nlohmann::json::sax_parse(text, &builder, nlohmann::json::input_format_t::json, true, true);
  return builder.result();
}

bool is_valid_json(std::string_view text) {
  try {
    parse_json_tree(text);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

std::string dump_json_tree(const JsonNode& node) {
  if (node.kind == NodeKind::string) return json_string(node.text);
  if (node.kind != NodeKind::array && node.kind != NodeKind::object) return node.text;
  const bool object = node.kind == NodeKind::object;
  std::string text = object ? "{" : "[";
  for (const JsonNode& child : node.children) {
    if (text.size() > 1) text += ", ";
    if (object) text += json_string(child.key) + ": ";
    text += dump_json_tree(child);
  }
  return text + (object ? "}" : "]");
}

}  // namespace tabopt::reading

std::string tabopt::json_string(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}
