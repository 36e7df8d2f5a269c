if exists('b:current_syntax')
  finish
endif

syntax keyword relamKeyword let var if else while for in break continue return match is has rewrite scan fn prints
syntax keyword relamKeyword and or not prove typeof
syntax keyword relamConstant true false Some None
syntax match relamOperator "=>\|->\|++=\=\|??\|//\|\.\.\|[-+*/%=!<>|&?@]"
syntax match relamType "\<\u\w*"
syntax match relamCall "\<[a-z_]\w*\ze\%(\[\%(\u\|[/\"`<(]\|\w\+::\).\{-}\]\)\=("
syntax match relamModule "\<\l\w*\ze::"
syntax match relamWildcard "\<_\>"
syntax match relamNumber "\<\d\+\%(\.\d\+\%([eE][+-]\=\d\+\)\=\)\=\>"
" These words are keywords only where a declaration starts.
syntax match relamDeclaration "\%(\%(^\|[;{]\|\<pub\|\<opaque\)\s*\)\@40<=\<\%(type\|use\%(\s\+dtd\)\=\|pub\|opaque\|input\|output\)\ze\s\+[[:alpha:]_\"`/(<]"
syntax match relamDeclaration "\%([\"`]\s\+\)\@8<=as\ze\s\+\l"
syntax match relamTag "<\zs[[:alpha:]_][-[:alnum:]_:.|]*\ze\%(\s[^<>]*\)\=>\["
syntax match relamComment "#.*" contains=@Spell

" Only the parser can tell a regex from a division. A `/` that touches the operand before it, or has a space after it and an
" operand before, is taken to divide.
syntax match relamRegex "\%([[:alnum:]_)\]/]\)\@1<!/[ /]\@!\%(\\.\|\[\^\=\]\=\%(\\.\|\[:\a*:\]\|[^\]\\]\)*\]\|[^/\\[]\)\+/[imsxu]*\w\@!" contains=relamEscape,relamGroup
syntax match relamRegex "\%(\%(^\|[=@(,|&[:]\|\<is\|\<has\)\s*\)\@40<=/ \%(\\.\|\[\%(\\.\|[^\]\\]\)*\]\|[^/\\[]\)*/[imsxu]*\w\@!" contains=relamEscape,relamGroup
syntax region relamRegex start="\%(\%([=@(,|&[:]\|\<is\|\<has\)\s*\)\@40<=/$" skip="\\." end="/[imsu]*x[imsu]*" contains=relamEscape,relamGroup
syntax match relamGroup "\%((?P\=<\)\@4<=\w\+\ze>" contained

syntax region relamString start=+"+ end=+"+ end=+$+ contains=relamEscape,relamHole
syntax region relamString start=+`+ end=+`+ contains=relamEscape,relamHole
syntax match relamEscape "\\u{\x\+}\|\\." contained
syntax region relamHole matchgroup=relamHoleMark start="\${" end="}" contained contains=TOP
syntax region relamBlock start="{" end="}" transparent contains=TOP

syntax sync fromstart

highlight default link relamKeyword Keyword
highlight default link relamDeclaration Keyword
highlight default link relamConstant Constant
highlight default link relamOperator Operator
highlight default link relamType Type
highlight default link relamCall Function
highlight default link relamModule Include
highlight default link relamWildcard Special
highlight default link relamNumber Number
highlight default link relamTag Tag
highlight default link relamComment Comment
highlight default link relamRegex String
highlight default link relamGroup Identifier
highlight default link relamString String
highlight default link relamEscape SpecialChar
highlight default link relamHoleMark Special

let b:current_syntax = 'relam'
