#include "frontend/data/Records.h"

#include "frontend/Decode.h"

#include <cerrno>
#include <cstring>

namespace pleakc::data {
namespace {

constexpr size_t chunkBytes = size_t{1} << 18;
constexpr size_t longestRecordMebibytes = 16;

[[noreturn]] void failOnLength(Location location) {
  throw InputError("limit-exceeded", location,
                   "this row is longer than " + std::to_string(longestRecordMebibytes) +
                       " MiB; a closing quote may be missing");
}

[[noreturn]] void failOnRead(const SourceFile &file) {
  throw UsageError("cannot read '" + file.name() + "': " + std::strerror(errno));
}

/// A place near the end that is between two characters in UTF-8, UTF-16 and UTF-32 alike.
size_t lastSafeCut(std::string_view bytes) {
  auto isLowSurrogate = [&](size_t at) { return (bytes[at] & 0xFC) == 0xDC; };
  const size_t last = (bytes.size() - 2) / 4 * 4;
  for (size_t cut = last; cut > 0; cut -= 4)
    if ((bytes[cut] & 0xC0) != 0x80 && !isLowSurrogate(cut) && !isLowSurrogate(cut + 1))
      return cut;
  return last;
}

class RecordSplitter {
public:
  RecordSplitter(std::string_view line, Punctuation punctuation, Location start, LineReader *more)
      : line_(line), punctuation_(punctuation), place_(start),
        more_(punctuation.isPleak ? nullptr : more) {}

  /// False after the last field.
  bool read(Field &field) {
    skipBlanks();
    field.line = place_.line;
    field.column = place().byte;
    field.quoted = at_ < line_.size() &&
                   (line_[at_] == '"' || (punctuation_.isPleak && line_[at_] == '\'')) &&
                   readQuoted(field.text);
    if (!field.quoted) {
      const size_t begin = at_;
      at_ = std::min(line_.find(punctuation_.delimiter, at_), line_.size());
      size_t end = at_;
      while (end > begin && isBlank(line_[end - 1]))
        --end;
      field.text.assign(line_.data() + begin, end - begin);
    }
    return at_++ < line_.size();
  }

private:
  bool isBlank(char c) const { return (c == ' ' || c == '\t') && c != punctuation_.delimiter; }
  void skipBlanks() {
    while (at_ < line_.size() && isBlank(line_[at_]))
      ++at_;
  }
  Location place() {
    for (; counted_ < at_; ++counted_)
      characters_ += (line_[counted_] & 0xC0) != 0x80 ? 1 : 0;
    return {place_.file, place_.line, characters_ + 1};
  }

  /// False, with nothing consumed, where the quote turns out to be part of the text.
  bool readQuoted(std::string &text) {
    const Location opening = place();
    const size_t begin = at_;
    const char mark = line_[at_++];
    text.clear();
    for (;;) {
      const size_t close = line_.find(mark, at_);
      if (close == std::string_view::npos && !more_)
        break;
      text.append(line_.substr(at_, close - at_));
      if (close == std::string_view::npos) {
        continueOnNextLine(text, opening);
        continue;
      }
      at_ = close + 1;
      if (at_ < line_.size() && line_[at_] == mark) {
        text += line_[at_++];
        continue;
      }
      skipBlanks();
      if (at_ == line_.size() || line_[at_] == punctuation_.delimiter)
        return true;
      if (!more_)
        break;
      throw InputError("bad-data", opening,
                       "text follows this field's closing quote; double each quote inside a field");
    }
    at_ = begin;
    return false;
  }

  void continueOnNextLine(std::string &text, Location opening) {
    if (text.size() >> 20 >= longestRecordMebibytes)
      failOnLength(opening);
    if (!more_->next(line_))
      throw InputError("bad-data", opening, "this quote is never closed");
    text += '\n';
    place_ = more_->here();
    at_ = counted_ = characters_ = 0;
  }

  std::string_view line_;
  Punctuation punctuation_;
  Location place_;
  LineReader *more_;
  size_t at_ = 0;
  size_t counted_ = 0; ///< The bytes that characters_ has counted.
  uint32_t characters_ = 0;
};

} // namespace

LineReader::LineReader(const SourceFile &file)
    : file_(file), stream_(std::fopen(file.name().c_str(), "rb"), std::fclose) {
  if (!stream_)
    failOnRead(file_);
}

bool LineReader::refill() {
  if (std::feof(stream_.get()) != 0)
    return false;
  const size_t kept = undecoded_.size();
  undecoded_.resize(kept + chunkBytes);
  undecoded_.resize(kept + std::fread(&undecoded_[kept], 1, chunkBytes, stream_.get()));
  if (std::ferror(stream_.get()) != 0)
    failOnRead(file_);
  const size_t cut = std::feof(stream_.get()) != 0 ? undecoded_.size() : lastSafeCut(undecoded_);
  text_.erase(0, position_);
  position_ = 0;
  text_.append(decodeText(firstBytes_ + undecoded_.substr(0, cut)), decodeText(firstBytes_).size());
  if (firstBytes_.empty())
    firstBytes_ = undecoded_.substr(0, 4);
  undecoded_.erase(0, cut);
  return true;
}

bool LineReader::next(std::string_view &line) {
  size_t length = 0;
  do {
    const char *start = text_.data() + position_;
    const size_t available = text_.size() - position_;
    while (length < available && start[length] != '\n' && start[length] != '\r')
      ++length;
    if (length >> 20 >= longestRecordMebibytes)
      failOnLength({&file_, lineNumber_ + 1, 1});
    if (length + 1 < available) // The second half of a CRLF is in view.
      break;
  } while (refill());
  if (position_ == text_.size())
    return false;
  line = std::string_view(text_).substr(position_, length);
  position_ += length;
  position_ =
      std::min(position_ + (text_.compare(position_, 2, "\r\n") == 0 ? 2 : 1), text_.size());
  ++lineNumber_;
  return true;
}

void splitRecord(std::string_view line, Punctuation punctuation, Location start, LineReader *more,
                 Fields &fields) {
  RecordSplitter splitter(line, punctuation, start, more);
  size_t count = 0;
  do {
    // Old fields are overwritten, so that their buffers serve again.
    if (count == fields.size())
      fields.emplace_back();
  } while (splitter.read(fields[count++]));
  fields.resize(count);
}

} // namespace pleakc::data
