using Confluent.Kafka;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Records;

namespace Tidemark.Kafka.Clients;

/// <summary>Notes enough of a transaction's records to say which one a broker refused, since its answer does not.</summary>
internal sealed class Refusals(IReadOnlyDictionary<string, int> sizeLimits)
{
    private readonly Dictionary<string, int> _largest = [];
    private readonly HashSet<string> _keyless = [];

    // Spares most records the lookup.
    private (string? Topic, int Largest) _last;

    public void Clear()
    {
        _largest.Clear();
        _keyless.Clear();
        _last = default;
    }

    public void Note(string topic, in RecordBytes record)
    {
        if (!ReferenceEquals(topic, _last.Topic) || record.Size > _last.Largest)
        {
            _last = (topic, _largest[topic] = Math.Max(record.Size, _largest.GetValueOrDefault(topic)));
        }

        if (record.Key.IsEmpty)
        {
            _keyless.Add(topic);
        }
    }

    /// <summary>Null unless sending the same records again would only fail again.</summary>
    public JobFailedException? Explain(Error error)
    {
        const string Safe = "Nothing is lost: the job carries on from its last commit when it is started again.";
        if (error.Code is ErrorCode.MsgSizeTooLarge or ErrorCode.RecordListTooLarge && _largest.Count > 0)
        {
            (string topic, int size) = _largest.MaxBy(largest => (double)largest.Value / sizeLimits.GetValueOrDefault(largest.Key, 1 << 20));
            string limit = sizeLimits.TryGetValue(topic, out int bytes) ? $", whose max.message.bytes is {bytes}" : "";
            return new($"A record of {size} bytes is too large for the topic {topic}{limit}. Raise that, and message.max.bytes if it is set under Kafka. {Safe}");
        }

        if (error.Code == ErrorCode.InvalidRecord && _keyless.Count > 0)
        {
            return new($"A broker refused the job's records for {string.Join(" or ", _keyless)}: {error.Reason}. "
                + $"Some have no key, which a compacted topic does not take. Set that topic's cleanup.policy to delete. {Safe}");
        }

        return KafkaErrors.IsDenial(error.Code) || error.Code is ErrorCode.MsgSizeTooLarge or ErrorCode.InvalidRecord or ErrorCode.InvalidTimestamp
            ? new($"A broker refused the job's records: {error.Reason}. Check the topics' settings and the job's access rights. {Safe}")
            : null;
    }
}
