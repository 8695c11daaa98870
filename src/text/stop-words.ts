const ENGLISH = `a about after again also am an and any are as at be because been before being between both but by can
  could d did didn do does doesn doing don during each either for from had has have having he her here hers him his how
  i if in into is isn it its itself just ll m many me might much must my no nor not of on or other our ours please re s
  shall she should so some such t tell than that the their theirs them then there these they this those through to too
  us ve very was wasn we were what when where whether which while who whom whose why will with would you your yours`;

/** Only words that mean little in English too: not German "die" and "war", or French "son". */
const EUROPEAN = `auf aus das dem der des du ein eine einem einen einer est et für ist mit nicht oder sich sind und von
  wann warum welche welcher welches wer wie wird wo wurde zu au aux avec dans le les pour pourquoi qu quand que quel
  quelle qui sont sur une cómo cuál cuándo cuántos del dónde el en es fue la las por quién se una y de che della não
  uma het een`;

const RUSSIAN = `а без бы был была были было быть в во вы где да для до его ее если есть же за зачем и из или им их к как
  какая какие каким каких какого какое какой каком какую каков какова кем ко когда кого который которая которые кто
  куда ли мы на не но о об он она они оно от по почему при с сколько со так такое то у чего чем что чтобы эта эти это этот я`;

const ARABIC = 'في من على إلى عن ما ماذا متى أين كيف كم هل هو هي التي الذي كان كانت أن و';
const HINDI = 'का की के को में से है हैं था थी थे और पर ने क्या कब कहाँ कौन किस कितने कैसे';
const CHINESE = '的 了 是 在 和 与 有 被 把 吗 呢 这 那 个 我 你 请';
const JAPANESE = 'です ます すか した して する いる ある ない この その から まで には では とは のは';

export const STOP_WORDS = [ENGLISH, EUROPEAN, RUSSIAN, ARABIC, HINDI, CHINESE, JAPANESE].join(' ');

/** Question words of the scripts that have no spaces, which must go before the text is cut into pairs. */
export const UNSPACED_QUESTION_WORDS =
  /[为為是]?什[么麼](?:时候|時候|是)?|怎[么麼][样樣]?|如何|多少|哪[里裡些个個一]?|[谁誰]|何[時时]?|ですか|ますか|でしょうか|いつ|どこ|なぜ|อะไร|ที่ไหน|เมื่อไร|เมื่อไหร่|อย่างไร|เท่าไร|เท่าไหร่|ทำไม|ใคร|ไหม|คือ|무엇\S*|언제\S*|어디\S*|누구\S*|어떻게/g;
