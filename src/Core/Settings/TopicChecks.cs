using Tidemark.Jobs;

namespace Tidemark.Settings;

/// <summary>Refuses topic names that Kafka would, and a topic that is put to two uses which do not mix.</summary>
internal static class TopicChecks
{
    private const int MaxTopicLength = 249;
    private const int MaxJobNameLength = 200;
    private const string Alphabet = "ASCII letters, digits, '.', '_' and '-'";

    /// <exception cref="FormatException">The name cannot start a topic's.</exception>
    public static string JobName(string name) => IsLegal(name) && name.Length <= MaxJobNameLength
        ? name
        : throw new FormatException($"'{name}' cannot start the names of the job's topics. Use up to {MaxJobNameLength} {Alphabet}.");

    public static void Check(JobPlan plan, bool needsTopics, List<Problem> problems)
    {
        // The job's own come first, so that a clash is blamed on the name that the user chose.
        var uses = new Dictionary<string, JobTopic>();
        foreach (JobTopic topic in JobTopics.Of(plan).OrderBy(topic => topic.Role switch { TopicRole.Own => 0, TopicRole.Source => 1, TopicRole.SetAside => 2, _ => 3 }))
        {
            string? fault = topic.Name is null
                ? needsTopics ? $"is required to run on Kafka: it names the topic for {topic.Purpose}." : null
                : Fault(topic.Name, topic, uses, plan, needsTopics);
            if (fault is not null)
            {
                problems.Add(new Problem(topic.Place, fault));
            }
        }
    }

    /// <summary>Why the job can be replayed but not run, if two of its sources name one topic.</summary>
    public static string? SharedSource(JobPlan plan) =>
        plan.Sources.GroupBy(source => source.Model.Topic).FirstOrDefault(sharing => sharing.Key is not null && sharing.Count() > 1) is { Key: { } topic }
            ? Sharing(plan, topic)
            : null;

    private static string Sharing(JobPlan plan, string topic) =>
        $"The sources {string.Join(" and ", plan.Sources.Where(source => source.Model.Topic == topic).Select(source => source.Name))} both read the topic {topic}, "
        + "but a running job keeps one offset for each partition. Let one source feed all the stages.";

    private static string? Fault(string name, JobTopic topic, Dictionary<string, JobTopic> uses, JobPlan plan, bool needsTopics)
    {
        if (!IsLegal(name) || name.Length > MaxTopicLength)
        {
            return $"'{name}' is not a legal topic name. Use up to {MaxTopicLength} {Alphabet}.";
        }

        // Kafka will not hold two topics whose names differ only in '.' and '_'.
        string key = name.Replace('_', '.');
        if (uses.TryAdd(key, topic))
        {
            return null;
        }

        JobTopic first = uses[key];
        return first.Name != name ? $"Kafka cannot tell '{name}' from '{first.Name}', the topic for {first.Purpose}."
            : first.Role != topic.Role || topic.Role == TopicRole.Own ? $"'{name}' is already the topic for {first.Purpose}."
            : topic.Role == TopicRole.Source && needsTopics ? Sharing(plan, name)
            : null;
    }

    private static bool IsLegal(string name) => name is not ("" or "." or "..") && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '_' or '-');
}
