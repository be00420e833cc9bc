;;; portent.el --- Find hangs in MPI Java programs  -*- lexical-binding: t -*-

;;; Commentary:

;; Load this file, with `portent' on your PATH.
;;
;; With lsp-mode, Portent starts beside the Java server.  Eglot runs one server
;; a buffer: `M-x eglot' starts Portent in a .future file, and
;; `M-x portent-eglot' starts it in place of the Java server.

;;; Code:

(defconst portent-command '("portent" "lsp"))

(define-derived-mode portent-future-mode prog-mode "Future"
  "Major mode for Portent's .future files."
  (setq-local comment-start "// ")
  (modify-syntax-entry ?/ ". 12")
  (modify-syntax-entry ?\n ">"))

(add-to-list 'auto-mode-alist '("\\.future\\'" . portent-future-mode))

(defvar eglot-server-programs)

(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs (cons 'portent-future-mode portent-command)))

(defun portent-eglot ()
  "Start Portent with Eglot for the current project's Java files."
  (interactive)
  (require 'eglot)
  (let ((eglot-server-programs
         (list (cons '(java-mode java-ts-mode portent-future-mode) portent-command))))
    (call-interactively 'eglot)))

(defvar lsp-language-id-configuration)

(with-eval-after-load 'lsp-mode
  (add-to-list 'lsp-language-id-configuration '(portent-future-mode . "portent-future"))
  (lsp-register-client
   (make-lsp-client :server-id 'portent
                    :new-connection (lsp-stdio-connection portent-command)
                    :activation-fn (lsp-activate-on "java" "portent-future")
                    :add-on? t)))

(provide 'portent)
;;; portent.el ends here
